import { readFileSync } from "node:fs";
import fc from "fast-check";
import Papa from "papaparse";
import { expectOneLineError, ndjson, savedForms, useCli } from "../../helpers/cli";
import { object, summarise } from "../../helpers/plans";

const cli = useCli();
const check = (plan, events, ...flags) =>
  cli.run(["check", "--json", "--plan", plan, ...flags, "-"], ndjson(events));
const issuesOf = (...args) => summarise(JSON.parse(check(...args).stdout));
const buy = (properties) => ({ event: "buy", properties });

/** Each event on a line. "!" marks a required property, and "…" an event that may have others. */
function understood(name, text, ...flags) {
  const { stdout, stderr } = cli.run(["convert", cli.write(name, text), ...flags]);
  const events = [JSON.parse(stdout)].flat().map((schema) => {
    const properties = Object.entries(schema.properties ?? {}).map(
      ([key, { type, enum: values }]) =>
        key +
        (type ? `:${type}` : "") +
        (values ? `=${values.join("|")}` : "") +
        (schema.required?.includes(key) ? "!" : ""),
    );
    const others = schema.additionalProperties === false ? [] : ["…"];
    return `${schema.title}(${[...properties, ...others].join(" ")})`;
  });
  return { events, warnings: stderr.match(/(?<=warning: ).*/g) ?? [] };
}
const markdown = (...lines) =>
  lines.map((line) => line.replace(/^\|\|(.*)/, "|$1\n|---|---|")).join("\n") + "\n";

describe("a row for each property", () => {
  const clean = [
    "Event Name,Property Name,Type,Required,Allowed Values,Description",
    'buy,id,string,yes,,"The id,\nas the shop has it"',
    ",count,integer,no,,",
    ',currency,string,no,"EUR, USD",',
    "leave,,,,,",
    "",
  ].join("\n");
  const events = [
    buy({ id: "1", count: 1, currency: "EUR" }),
    buy({ count: 1.5, currency: "GBP", extra: 1 }),
    { event: "leave", properties: { anything: 1 } },
  ];
  const withDelimiter = (delimiter) => Papa.unparse(Papa.parse(clean).data, { delimiter });

  test.each([
    ["commas", clean],
    ["semicolons", withDelimiter(";")],
    ["tabs", withDelimiter("\t")],
    ["a title and empty rows", `Our events,,,\n,,,\n\n${clean}`],
    ["other spellings of headers", clean.replace("Event Name,Property Name", " EVENT_NAME ,prop ")],
    ["other words", clean.replace("string,yes", "Text,x").replace("integer,no", "Integer,FALSE")],
    ...savedForms.map(([name, save]) => [name, save(clean)]),
  ])("gives the same verdicts with %s", (_, text) => {
    expect(issuesOf(cli.write("plan.csv", text), events)).toEqual([
      "NotInAllowedValues currency",
      "RequiredMissing id",
      "TypeMismatch count",
      "UnexpectedProperty extra",
    ]);
  });

  test("says in one line how it was read", () => {
    expect(check(cli.write("plan.csv", clean), events).stderr).toBe(
      'Read 2 events and 3 properties from plan.csv, by its columns "Event Name", "Property Name", "Type", "Required", "Allowed Values".\n',
    );
  });

  test("is converted to schemas that give the same verdicts, and types", () => {
    cli.write("plan.csv", clean);
    expect(cli.run(["convert", "plan.csv", "-o", "plan.json"]).status).toBe(0);
    expect(issuesOf("plan.json", events)).toEqual(issuesOf("plan.csv", events));
    expect(cli.run(["types", "--plan", "plan.csv"]).stdout).toMatch(/"EUR" \| "USD"/);
    expect(cli.run(["convert", "plan.csv", "-o", "plan.json"]).stderr).toMatch(/--force/);
  });

  test("serves the local Inspector", async () => {
    const server = await cli.dev("--plan", cli.write("plan.csv", clean));
    await server.post({ type: "track", anonymousId: "a", ...buy({ id: 1 }) }, "/v1/t");
    expect(summarise(await server.get("/api/issues"))).toEqual(["TypeMismatch id"]);
  });

  test("is never rewritten by draft --update", () => {
    const result = cli.run(
      ["draft", "--update", cli.write("plan.csv", clean), "-"],
      ndjson(events),
    );
    expectOneLineError(result, /"convert"/);
    expect(readFileSync(cli.path("plan.csv"), "utf8")).toBe(clean);
  });
});

test.each([
  [
    "Avo's template, with a bundle and sample values",
    `Property Bundle Name,Event Name,Event Property Bundle Name,Property Name,Property Value Type,Is Property Required?,Is Property Array?,Sample Values
Cart,,,cart_id,string,Y,N,c1
,buy,Cart,tags,string,N,Y,"a, b"`,
    ["buy(cart_id:string! tags:array)"],
  ],
  [
    "Segment's CSV, with its traits",
    `Event Type,Event Name,Property Name,Property Data Type,Enum Values
Track,buy,note,"string,null",
Identify,,plan,string,`,
    ["buy(note:string,null)", "identify(plan:string)"],
  ],
  [
    "Amplitude's export, without what is deleted",
    `Object Type,Object Name,Event Schema Status,Property Type,Event Property Name,Property Value Type,Property Required,Property Schema Status
Event,old,DELETED,,,,,
,,,Event Property,id,string,TRUE,LIVE
Event,buy,LIVE,,,,,
,,,Event Property,id,number,TRUE,LIVE
,,,Event Property,gone,string,TRUE,DELETED`,
    ["buy(id:number!)"],
  ],
  [
    "a row for each event",
    'Event,Properties\nbuy,"id (string, required); total: number, Coupon Code"\nleave,none',
    ["buy(id:string! total:number Coupon Code)", "leave()"],
  ],
  [
    "several columns of names",
    "event_name,param_1,param_2,example_params\nbuy,id,total,a",
    ["buy(id total)"],
  ],
  [
    "another language",
    "イベント名,パラメータ\nbuy,id(Int)\nleave,なし",
    ["buy(id:integer)", "leave()"],
  ],
  [
    "lists with labels, notes and cells in parallel",
    'Event,Properties,Type,Required\nbuy,"Required: id, sum\nOptional: view (list, grid)",,\nleave,"a\nb","text\nint","yes\nno"',
    ["buy(id! sum! view)", "leave(a:string! b:integer)"],
  ],
  [
    "allowed values as people write them",
    'Event,Property,Type,Allowed values\nbuy,a,bool,true/false\n,b,text,"x (default), y or z"\n,c,int,"- 1\n- 2"',
    ["buy(a:boolean=true|false b:string=x|y|z c:integer=1|2)"],
  ],
  [
    "rows for all events, for two events and for one platform",
    "Event,Platform,Property,Required\nAll events,,app,x\nplay / pause,Web,url,x\n,iOS,screen,x\n,All,id (required),x",
    ["play(app! url screen id!)", "pause(app! url screen id!)"],
  ],
  [
    "two tables in one sheet",
    "Event,Property,Type\nbuy,id,text\n,,\nProperty,Nullable,Type,Event\nwhy,yes,text,leave",
    ["buy(id:string)", "leave(why:string,null)"],
  ],
])("reads %s", (_, text, events) => {
  expect(understood("plan.csv", text)).toEqual({ events, warnings: [] });
});

test.each([
  [
    "a heading for each event",
    markdown(
      "## Common properties",
      "|| Property | Type |",
      "| `app` | string |",
      "## Events",
      "### 1. `buy` (web)",
      "|| Property | Type |",
      "| **id** | `'a' \\| 'b'` |",
      "### Signed Out",
      "No properties.",
      "## Configuration",
      "|| Name | Default |",
      "| debug | false |",
    ),
    ["buy(app:string id:string=a|b)", "Signed Out(app:string)"],
  ],
  [
    "subheadings as variants",
    markdown(
      "## `buy`",
      "### Web",
      "|| Property | Type |",
      "| url | string |",
      "### iOS",
      "|| Property | Type |",
      "| screen | string |",
    ),
    ["buy(url:string)", "buy(screen:string)"],
  ],
  [
    "only the tables that define events",
    markdown(
      "|| Event | Core properties |",
      "| `buy` | `id`, `via: 'web' \\| 'app'`, sum_a or sum_b |",
      "| ~~`old`~~ | `id` |",
      "",
      "|| Conversion | Event |",
      "| Sale | buy, on the web |",
      "",
      "|| Event | Counted |",
      "| `buy` where `via=web` | once |",
      "```",
      "|| Event | Properties |",
      "| example | id |",
      "```",
    ),
    ["buy(id via:string=web|app sum_a sum_b)"],
  ],
  [
    "headings with two events, with decoration, and of removed events",
    markdown(
      "---",
      "title: Plan",
      "---",
      "## `play` / `pause`",
      "### Required properties",
      "|| Property | Type |",
      "| id | string |",
      "## Order Refunded event ✅",
      "|| Property | Type |",
      "| sum | number |",
      "## Removed events",
      "|| Event | Properties |",
      "| old | id |",
    ),
    ["play(id:string!)", "pause(id:string!)", "Order Refunded(sum:number)"],
  ],
])("reads Markdown: %s", (_, text, events) => {
  expect(understood("plan.md", text)).toEqual({ events, warnings: [] });
});

test.each([
  ['Event,Property,Allowed values\nbuy,id,"a, b, etc."', "buy(id)", /not a complete list/],
  ["Event,Property\nbuy,id\n,utm_*", "buy(id …)", /row 3: "utm_\*" is not one name/],
  ['Event,Properties\nbuy,"id, etc."', "buy(id …)", /may have others/],
  ["Event,Properties\nbuy,`id` + standard context", "buy(id …)", /may have others/],
  [
    'Event,Properties\nbuy,"cart_id, sum_a, how it went"',
    "buy(cart_id sum_a …)",
    /may have others/,
  ],
  [
    "## `buy`\n```\nid\n```\n\n## All\n| Event |\n|---|\n| buy |",
    "buy(…)",
    /any property passes for buy/,
  ],
  ["Event,Property,Allowed values\nbuy,id,TBD", "buy(id)", /not a complete list/],
  ["Event,Property,Allowed values\nbuy,cafe\u0301,any", "buy(caf\u00e9)", /not a complete list/],
  ['Event,Properties\nbuy,"via: mail, phone"', "buy(via phone …)", /may have others/],
  [
    markdown("## `buy`", "All properties of `add`, plus:", "|| Property | Type |", "| id | any |"),
    "buy(id …)",
    /adds to other/,
  ],
])("warns of a cell that states no complete rule, in %j", (text, event, warning) => {
  expect(understood(text.startsWith("#") ? "plan.md" : "plan.csv", text)).toEqual({
    events: [event],
    warnings: [expect.stringMatching(warning)],
  });
});

test.each([
  ["plan.csv", "Event,Property,Type\nbuy,id,money", /row 2: the type "money" is not known/],
  ["plan.csv", "Event,Property,Required\nbuy,id,Required/Optional", /row 2: .*neither yes nor no/],
  ["plan.csv", 'Event,Property,Type,Allowed values\nbuy,id,bool,"Yes, No"', /not of the type/],
  ["plan.csv", "Event,Property,Type\nbuy,id,text\nbuy,id,int", /row 3: "id" is listed again/],
  ["plan.csv", "Event,Property,Constraints\nbuy,id,under 5", /"Constraints" cannot be applied/],
  ["plan.csv", "Event,Property\n,id\nbuy,sku", /row 2: "id" has no event above it/],
  ["plan.csv", 'Event,Properties,Type\nbuy,"a, b, c","int, text"', /not one type for each/],
  ["plan.csv", 'Event,Tiedot\nbuy,"cart_id, total"', /"Tiedot" is not known/],
  ["plan.csv", "Event,Properties\nbuy,id,total", /more cells than the header/],
  ["plan.csv", "Event,cart_id\nbuy,x", /a column for each property/],
  [
    "plan.md",
    markdown(
      "## `buy`",
      "|| Property | Type |",
      "| items | list |",
      "",
      "Each item has:",
      "|| Property | Type |",
      "| sku | text |",
    ),
    /plan.md:\d+: .*one property's content/,
  ],
  ["plan.md", "## `buy`\n\n<table><tr><th>Property</th></tr></table>", /a table in HTML/],
  [
    "plan.yaml",
    "events: [{ name: buy, properties: { v: { type: string, values: [1.10] } } }]",
    /in quotes/,
  ],
  [
    "plan.yaml",
    "events: [{ name: buy, properties: { n: { validation: positive } } }]",
    /"validation" cannot/,
  ],
  ["plan.yaml", "events: [{ name: buy, extends: base }]", /"extends" of "buy" cannot/],
  ["plan.yaml", "events: [{ name: buy, extra_fields: [a] }]", /"extra_fields" of "buy" cannot/],
  ["plan.yaml", "events: [{ name: buy }]\nweb_fields: [a]", /"web_fields" cannot/],
])("refuses a rule that it cannot apply, in %s with %j", (name, text, cause) =>
  expectOneLineError(cli.run(["convert", cli.write(name, text)]), cause),
);

test("applies user properties, unless calls are switched off", () => {
  cli.write("plan.csv", "Event,Property,Property Type,Type\nbuy,id,Event,text\n,seats,User,int");
  const events = [buy({ id: "1" }), { type: "identify", userId: "u", traits: { seats: "2" } }];
  expect(issuesOf("plan.csv", events)).toEqual(["TypeMismatch seats"]);
  expect(issuesOf("plan.csv", events, "--no-calls")).toEqual([]);
});

test.each([
  ["plan.json", { schema: { events: { buy: object({ id: { type: "string" } }, ["id"]) } } }],
  ["plan.yaml", "events:\n- name: buy\n  properties:\n  - {name: id, type: text, required: true}"],
  ["plan.yaml", "events:\n- name: buy\n  properties:\n    id: {type: string, required: yes}"],
  [
    "plan.yaml",
    "- name: buy\n  properties:\n    required: [{id: string}]\n- {name: old, status: deleted}",
  ],
  [
    "plan.yaml",
    "events: [leave]\n---\nevents:\n- name: buy\n  required: [id]\n  properties: [{name: text}, {id: text}]",
  ],
])("reads the list of events in %s: %j", (name, content) => {
  expect(issuesOf(cli.write(name, content), [buy({ id: 1 }), buy({})])).toEqual([
    "RequiredMissing id",
    "TypeMismatch id",
  ]);
});

test("gives a random plan's verdicts from each layout of it", () => {
  const SAMPLES = { string: "a", integer: 1, number: 1.5, boolean: true, array: [], object: {} };
  const names = fc.stringMatching(/^[a-z]{2,6}_[a-z]{1,4}$/);
  const fields = fc.record({
    type: fc.constantFrom(...Object.keys(SAMPLES)),
    isRequired: fc.boolean(),
    sent: fc.constantFrom(undefined, ...Object.values(SAMPLES)),
  });
  const entriesOf = (values, minKeys) =>
    fc.dictionary(names, values, { minKeys, maxKeys: 6 }).map(Object.entries);
  const required = ({ isRequired }) => (isRequired ? "required" : "optional");
  const LAYOUTS = {
    "rows.csv": (plan, delimiter) =>
      Papa.unparse(
        [
          ["Required", "Event", "Notes", "Property", "Type"],
          ...plan.flatMap(([event, properties]) =>
            properties.map(([name, each], index) => [
              each.isRequired ? "TRUE" : "",
              index ? "" : event,
              'a, "b";\n\tc',
              name,
              each.type,
            ]),
          ),
        ],
        { delimiter },
      ),
    "lists.csv": (plan, delimiter) =>
      Papa.unparse(
        plan.map(([Event, properties]) => ({
          Event,
          Properties: properties
            .map(([name, each]) => `${name} (${each.type}, ${required(each)})`)
            .join(delimiter.replace("\t", "\n")),
        })),
        { delimiter },
      ),
    "headings.md": (plan) =>
      markdown(
        ...plan.flatMap(([event, properties]) => [
          `## ${event}`,
          "|| Property | Type | Required |",
          ...properties.map(([name, each]) => `| \`${name}\` | ${each.type} | ${required(each)} |`),
        ]),
      ),
  };

  const plans = entriesOf(entriesOf(fields, 1), 3);
  fc.assert(
    fc.property(plans, fc.constantFrom(",", ";", "\t"), (plan, delimiter) => {
      const mapped = (properties, get) =>
        Object.fromEntries(properties.map(([name, each]) => [name, get(each)]));
      const schemas = plan.map(([title, properties]) => ({
        title,
        ...object(
          mapped(properties, ({ type }) => ({ type })),
          properties.filter(([, each]) => each.isRequired).map(([name]) => name),
        ),
      }));
      const events = plan.map(([event, properties]) => ({
        event,
        properties: { ...mapped(properties, ({ sent }) => sent), unlisted: 1 },
      }));
      const expected = check(cli.write("plan.json", schemas), events).stdout;
      expect(expected).toMatch(/UnexpectedProperty/);
      for (const [name, write] of Object.entries(LAYOUTS))
        expect(check(cli.write(name, write(plan, delimiter)), events).stdout).toBe(expected);
    }),
    { seed: 28, numRuns: 12 },
  );
});
