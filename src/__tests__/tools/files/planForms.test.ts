// Plans in TypeScript, Excel, and the lists that people write in Markdown and YAML.
import { mkdirSync } from "node:fs";
import { workbookOf } from "../../../../scripts/lib/workbook.cjs";
import { expectOneLineError, useCli } from "../../helpers/cli";

const cli = useCli();
const convert = (name, content, suffix = "") =>
  cli.run(["convert", cli.write(name, content) + suffix]);

const typeOf = ({ type = "any", enum: values, items }) =>
  values ? values.join("|") : items ? `${typeOf(items)}[]` : [type].flat().join("|");

/** Each event as "name { required: type, optional?: type, … }", where "…" allows other properties. */
function read(...args) {
  const { stdout, stderr } = convert(...args);
  expect(stderr).toMatch(/^Read [^\n]*\n$/);
  return JSON.parse(stdout).map(
    ({ title, properties = {}, required = [], additionalProperties }) => {
      const members = Object.entries(properties).map(
        ([name, schema]) => `${name}${required.includes(name) ? "" : "?"}: ${typeOf(schema)}`,
      );
      return `${title} { ${[...members, ...(additionalProperties === false ? [] : ["…"])].join(", ")} }`;
    },
  );
}

describe("TypeScript", () => {
  const EXPECTED = ["signed_up { method: email|google, invited?: boolean }", "signed_out {  }"];
  const SIGNED_UP = '{ method: "email" | "google"; invited?: boolean }';

  test.each([
    `export interface EventMap { signed_up: ${SIGNED_UP}; signed_out: undefined }`,
    `export type AnalyticsEvent = { name: "signed_up"; properties: ${SIGNED_UP} } | { name: "signed_out" };`,
    `type Events = ({ event: "signed_up" } & ${SIGNED_UP}) | { event: "signed_out" };`,
    `import type { SignUp } from "@/parts"; process.exit(1);
    export const EVENTS = { UP: "signed_up", OUT: "signed_out" } as const;
    export type Payloads = { [EVENTS.UP]: SignUp; [EVENTS.OUT]: Record<string, never> };`,
  ])("%s", (code) => {
    mkdirSync(cli.path("src"));
    cli.write("tsconfig.json", { compilerOptions: { paths: { "@/*": ["./src/*"] } } });
    cli.write("src/parts.ts", `export type SignUp = ${SIGNED_UP};`);
    expect(read("events.ts", code)).toEqual(EXPECTED);
  });

  test.each([
    'export const EVENTS = { auth: { UP: "a" }, OUT: "b" };',
    'export const EVENTS = ["a", "b"] as const; export type EventSource = "x" | "y" | "z";',
    'export enum AnalyticsEvent { A = "a", B = "b" }',
    'export type EventName = "a" | "b";',
  ])("%s", (code) => expect(read("events.ts", code)).toEqual(["a { … }", "b { … }"]));

  test("reads lists, null, dates and types that contain themselves", () => {
    const code = `interface Node { next?: Node } export interface Events {
      a: { tags: readonly string[]; at: Date; n: 1 | 2; id: string | null; node: Node; [key: string]: unknown } }`;
    expect(read("events.ts", code)).toEqual([
      "a { tags: string[], at: string, n: 1|2, id: null|string, node: object, … }",
    ]);
  });

  test("says which export it used, and takes another", () => {
    const code = 'export type WebEvents = "a" | "b"; export type LegacyEvents = "c";';
    expect(convert("events.ts", code).stderr).toMatch(/by WebEvents.*events.ts#LegacyEvents/);
    expect(read("events.ts", code, "#LegacyEvents")).toEqual(["c { … }"]);
  });

  test.each([
    [
      'import type { Base } from "./gone";\ninterface A extends Base {}\nexport interface Events { a: A }',
      /events.ts:2: "Base" cannot be resolved/,
    ],
    ["export interface Events {", /events.ts:1: /],
    ['export const trackA = () => track("a");', /has no map of events/],
  ])("refuses %j", (code, cause) => expectOneLineError(convert("events.ts", code), cause));

  test("says what to install if the app's typescript has no compiler", () => {
    mkdirSync(cli.path("node_modules/typescript"), { recursive: true });
    cli.write("node_modules/typescript/index.js", "exports.version = '7'");
    expectOneLineError(convert("events.ts", ""), /no compiler API.*npm install/);
  });
});

describe("Excel", () => {
  test("reads the sheets that have events, and not a total", () => {
    const workbook = workbookOf({
      Notes: [["Ask the data team"]],
      Shop: [
        ["Our plan"],
        [],
        ["Event", "Property", "Type", "Required"],
        ["buy", "sku", "Text", true],
        ["", "n", "int", false],
        ["Total", 2],
      ],
      "User properties": [
        ["Property", "Type"],
        ["plan", "string"],
      ],
    });
    expect(read("plan.xlsx", workbook)).toEqual([
      "buy { sku: string, n?: integer }",
      "identify { plan?: string }",
    ]);
  });

  test("applies a sheet of properties, an event's own sheet, and a merged cell", () => {
    const own = [
      ["Property", "Required"],
      ["a", "yes"],
      ["b", ""],
      ["c", ""],
    ];
    const workbook = workbookOf({
      Properties: [
        ["Property", "Type", "Allowed values"],
        ["size", "text", "s, m"],
        ["unused", "int", ""],
      ],
      "Signed Up": Object.assign(own, { merged: "B2:B3" }),
      Events: [
        ["Event", "Properties"],
        ["buy", "size"],
        ["signed_up", ""],
      ],
    });
    expect(read("plan.xlsx", workbook)).toEqual([
      "buy { size?: s|m }",
      "signed_up { a: any, b: any, c?: any }",
    ]);
  });

  test("leaves out what is struck through, be it a cell or a part of one", () => {
    const styles =
      '<styleSheet><fonts><font/><font><strike/></font></fonts><cellXfs><xf fontId="0"/><xf fontId="1"/></cellXfs></styleSheet>';
    const [text, struck] = ["", "<rPr><strike/></rPr>"].map(
      (style) => (value) => `<r>${style}<t>${value}</t></r>`,
    );
    const rows = [
      [text("Event"), text("Properties")],
      [text("old"), text("a"), 1],
      [text("buy"), text("sku, ") + struck("size, ") + text("n")],
      [struck("gone"), text("b")],
    ].map(([event, list, style = 0], at) => {
      const cell = (column, runs) =>
        `<c r="${column}${at + 1}" s="${style}" t="inlineStr"><is>${runs}</is></c>`;
      return `<row r="${at + 1}">${cell("A", event)}${cell("B", list)}</row>`;
    });
    const workbook = workbookOf({ Shop: rows.join("") }, { "xl/styles.xml": styles });
    expect(read("plan.xlsx", workbook)).toEqual(["buy { sku?: any, n?: any }"]);
  });

  test.each([
    [() => workbookOf({ A: " ".repeat(60e6) }), /unpacks to over 50 MB/],
    [() => workbookOf({ A: '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>' }), /span over/],
    [
      () =>
        workbookOf({
          A: '<row r="1"><c r="A1" t="str"><v>Event</v></c></row><row r="2"><c r="A2" t="e"><v>#REF!</v></c></row>',
        }),
      /row 2: a cell has the error #REF!/,
    ],
    [() => workbookOf({ A: [["Name"]] }), /no sheet with a column of events/],
    [() => "Event\nbuy", /Cannot read plan.xlsx/],
  ])("refuses workbook %#", (make, cause) =>
    expectOneLineError(convert("plan.xlsx", make()), cause),
  );
});

describe("Markdown", () => {
  const table = (...rows) =>
    ["| Event | Payload summary |", "|-|-|", ...rows.map((row) => `| ${row} |`)].join("\n");

  test.each([
    [
      table("`export_started/finished` | `tags[]`"),
      ["export_started { tags?: array }", "export_finished { tags?: array }"],
    ],
    [table("`visit_d1` / `d7` | —"), ["visit_d1 {  }", "visit_d7 {  }"]],
    [
      table("`day_1` / `day_7` | —", "`b` | []", "`c` | "),
      ["day_1 {  }", "day_7 {  }", "b {  }", "c { … }"],
    ],
    [
      table("`a` | `size: 1 \\| 2 \\| 3, mode: email \\| slow`"),
      ["a { size?: 1|2|3, mode?: email|slow }"],
    ],
    [
      `${table("`a` | none")}\n## User properties (set on \`login\`)\n| Name | Type |\n|-|-|\n| plan | string |`,
      ["a {  }", "identify { plan?: string }"],
    ],
    [
      "## Sent with every event\n- `app` (string) — its name, in full\n\n## Shop\n- `a` { `x`, `y` }\n- `b`\n  - `z` (number, required): how many\n",
      ["a { app?: string, x?: any, y?: any }", "b { app?: string, z: number }"],
    ],
    [
      "# Plan\n## `a_b`\n- **Trigger**: a click\n- **Properties**:\n  - `x`: string\n## `c_d`\nProperties:\n* `y`\n## Funnels\n1. `a_b` → `e_f`",
      ["a_b { x?: string }", "c_d { y?: any }"],
    ],
    [
      "## Events\n- `a`: fires on load\n- `b` — properties: `x`, `y`\n```\n- `c`\n```",
      ["a { … }", "b { x?: any, y?: any }"],
    ],
  ])("%j", (text, expected) => expect(read("plan.md", text)).toEqual(expected));
});

describe("YAML and JSON", () => {
  test.each([
    "events:\n  shop:\n    - { name: a_b, properties: [x] }\n  auth:\n    - { name: c_d, properties: [] }",
    "events:\n  shop:\n    a_b: { properties: [x] }\n  auth:\n    c_d: { properties: none }",
    "features:\n  - name: shop\n    events:\n      - { name: a_b, properties: [x] }\n      - { name: c_d, properties: {} }",
    '{ "shop": [{ "name": "a_b", "properties": ["x"] }], "auth": [{ "name": "c_d", "properties": [] }] }',
  ])("groups: %j", (text) =>
    expect(read("plan.yaml", text)).toEqual(["a_b { x?: any }", "c_d {  }"]),
  );

  test("reads common and forbidden properties", () => {
    const text =
      "common_properties: [{ name: app, required: true }]\nforbidden_properties: [email]\nevents: [a]";
    const events = cli.write("events.json", { event: "a", properties: { email: 1, other: 1 } });
    const { stdout } = cli.run(["check", "--plan", cli.write("plan.yaml", text), events]);
    expect(stdout.match(/\w+ +"\w+"/g)).toEqual([
      'UnexpectedProperty  "email"',
      'RequiredMissing     "app"',
    ]);
  });
});

test.each([
  ["1,500.5", 1500.5],
  ["1.500,5", 1500.5],
  ["1 500", 1500],
  ["1,000,000", 1e6],
  ["0,5", 0.5],
])("reads the maximum %s", (cell, maximum) => {
  const { stdout } = convert("plan.csv", `Event,Property,Max\na,x,"${cell}"`);
  expect(JSON.parse(stdout)[0].properties.x).toEqual({ maximum });
});

test.each([
  ["Max", "1,500", /row 2: "1,500" is ambiguous/],
  ["Max", "ten", /row 2: the limit "ten" is not a plain number/],
  ["Regex", "(", /row 2: "\(" is not a valid pattern/],
])("refuses the %s %s", (header, cell, cause) => {
  expectOneLineError(convert("plan.csv", `Event,Property,${header}\na,x,"${cell}"`), cause);
});

const csvWith = (header, row) => ["plan.csv", `Event,Property,${header}\na,x,${row}`];
const yamlWith = (rules) => ["plan.yaml", `events:\n- name: a\n  properties:\n    x: ${rules}`];
const markdownWith = (text) => ["plan.md", `## Events\n### \`a\`\n${text}`];

test.each([
  [...csvWith("Type", '"enum(p, q)"'), "p", "z"],
  [...csvWith("Type", "integer (1-5)"), 5, 6],
  [...csvWith("Type", "string (max 3 chars)"), "abc", "abcd"],
  [...csvWith("Type,Max", "string,3"), "abc", "abcd"],
  [...csvWith("Type,Max", "array,1"), ["a"], ["a", "b"]],
  [...yamlWith("{ type: integer, min: 1, max: 5 }"), 5, 6],
  [...yamlWith("{ type: number, multipleOf: 5 }"), 5, 6],
  [...yamlWith("{ options: [p, q] }"), "p", "z"],
  [...yamlWith("{ type: array, items: int }"), [1], ["1"]],
  [...yamlWith("{ type: object, properties: [{ name: y, required: true }] }"), { y: 1 }, {}],
  [...markdownWith('- `x` ("p", "q")'), "p", "z"],
  [...markdownWith("- `x`: one of `p`, `q`"), "q", "z"],
  [...markdownWith("**Required properties:** `x`"), 1, undefined],
  ["plan.yaml", "events:\n- name: a\n  required_properties: [x]", 1, undefined],
  ["events.ts", "export interface EventMap { a: { x: `u_${string}` } }", "u_1", "1"],
])("applies the rule in %s: %j", (name, text, right, wrong) => {
  const plan = cli.write(name, text);
  const statusFor = (x) =>
    cli.run([
      "check",
      "--strict",
      "--plan",
      plan,
      cli.write("a.json", { event: "a", properties: { x } }),
    ]).status;
  expect([statusFor(right), statusFor(wrong)]).toEqual([0, 1]);
});

test.each([
  [...csvWith("Requried", "yes"), /"Requried" is not known; did you mean "required"/],
  [...yamlWith("{ maxLenght: 3 }"), /did you mean "maxLength"/],
])("refuses the misspelt rule in %s: %j", (name, text, cause) => {
  expectOneLineError(convert(name, text), cause);
});

test("leaves out a hidden sheet, and joins lists that are split by feature", () => {
  const sheetOf = (name) => [
    ["Event", "Property"],
    [name, "x"],
  ];
  expect(
    read("plan.xlsx", Buffer.from(workbookOf({ Hidden: sheetOf("old"), Now: sheetOf("a") }))),
  ).toEqual(["a { x?: any }"]);
  const lists =
    'export const AUTH_EVENTS = ["a", "b"] as const, CART_EVENTS = ["c", "d"] as const;';
  expect(read("events.ts", lists)).toHaveLength(4);
});
