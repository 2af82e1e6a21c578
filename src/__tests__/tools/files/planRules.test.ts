// A rule of a plan is applied, or the plan is refused.
import { mkdirSync, readFileSync } from "node:fs";
import { expectOneLineError, ndjson, useCli } from "../../helpers/cli";
import { checkWith } from "../../helpers/traffic";

const cli = useCli();
const buy = (properties) => ({ event: "buy", properties });
const found = (plan, ...events) => checkWith(cli, plan, ndjson(events)).found;
const planOf = (properties, more) => ({ title: "buy", properties, ...more });

test("applies unevaluatedProperties and unevaluatedItems", () => {
  const pair = { prefixItems: [{ type: "string" }], unevaluatedItems: { type: "number" } };
  const anyOf = [
    { properties: { card: { const: 1 } }, required: ["card"] },
    { required: ["pair"] },
  ];
  const plan = planOf(
    { pair },
    { allOf: [{ properties: { a: {} } }], anyOf, unevaluatedProperties: false },
  );
  expect(found(plan, buy({ a: 1, card: 1, pair: ["a", 1] }))).toEqual([]);
  expect(found(plan, buy({ card: 2, pair: ["a", "b"] })).sort()).toEqual([
    "TypeMismatch buy pair[1]",
    "UnexpectedProperty buy card",
  ]);
});

test("follows references to files beside the plan, which may refer to each other", () => {
  cli.write(
    "parts.yaml",
    "item: { properties: { sku: { $ref: 'sku.json' }, next: { $ref: '#/item' } } }",
  );
  cli.write("sku.json", { $id: "https://shop.example/sku.json", type: "string" });
  const plan = planOf({
    item: { $ref: "parts.yaml#/item" },
    sku: { $ref: "https://shop.example/sku.json" },
  });
  expect(found(plan, buy({ item: { next: { sku: 1 } }, sku: 1 }))).toEqual([
    "TypeMismatch buy item.next.sku",
    "TypeMismatch buy sku",
  ]);
});

test("applies required: true, and reads comments and trailing commas", () => {
  const plan =
    '// Ours\n[{ "title": "buy", "properties": { "sku": { "required": true, }, /* x */ } },]';
  expect(found(plan, buy({}))).toEqual(["RequiredMissing buy sku"]);
  cli.run([
    "draft",
    "--update",
    "plan.json",
    cli.write("new.ndjson", ndjson([buy({ sku: 1 }), { event: "sell" }])),
  ]);
  expect(readFileSync(cli.path("plan.json"), "utf8")).toMatch(
    /^\/\/ Ours[^]*\/\* x \*\/[^]*"sell"/,
  );
});

test.each([
  [{ maxLenght: 5 }, /"maxLenght" at buy.sku cannot be applied; did you mean "maxLength"\?/],
  [{ tpye: "string" }, /did you mean "type"/],
  [{ min: 1 }, /did you mean "minimum"/],
  [{ format: "emial" }, /did you mean "email"/],
  [{ format: "currency" }, /"format currency" at buy.sku cannot be applied: it is not known/],
  [{ formatMinimum: "2026-01-01" }, /no such keyword/],
  [{ properties: {}, size: { type: "number" } }, /"size" at buy.sku cannot be applied/],
  [{ maximum: "5" }, /"maximum" at buy.sku cannot be applied/],
  [{ pattern: "(" }, /cannot be parsed/],
  [{ $ref: "https://other.example/sku.json" }, /cannot be resolved/],
  [{ $ref: "gone.json" }, /cannot be resolved/],
  [{ $dynamicRef: "#gone" }, /cannot be resolved/],
])("refuses %j", (sku, cause) => {
  const result = checkWith(cli, planOf({ sku }), ndjson([buy({})]));
  expectOneLineError(result, cause);
  expect(result.stderr).toContain("plan.json:1: ");
});

test("refuses a rule that an old draft would ignore beside a $ref, unless it only repeats one", () => {
  const checkBeside = (more) => {
    const draft = { $schema: "http://json-schema.org/draft-07/schema#" };
    const definitions = { sku: { type: "string" } };
    const plan = planOf({ sku: { $ref: "#/definitions/sku", ...more } }, { ...draft, definitions });
    return checkWith(cli, plan, ndjson([buy({ sku: "a" })]));
  };
  expectOneLineError(checkBeside({ maxLength: 5 }), /"maxLength" at buy.sku .* "allOf"/);
  expectOneLineError(checkBeside({ uniqueItems: true }), /"uniqueItems" at buy.sku/);
  expectOneLineError(checkBeside({ type: "number" }), /"type" at buy.sku/);
  expect(checkBeside({ type: "string", description: "a" })).toMatchObject({
    status: 0,
    stderr: "",
  });
});

test("holds a tuple of TypeScript to its length, and each item to its place", () => {
  cli.write(
    "events.ts",
    "export interface EventMap { buy: { at: [number, string?]; path?: [string, ...number[]] } }",
  );
  const codesOf = (properties) =>
    checkWith(cli, null, ndjson([buy(properties)]), "--plan", "events.ts").found;
  expect(codesOf({ at: [1], path: ["a", 1, 2] })).toEqual([]);
  expect(codesOf({ at: [] })).toEqual(["TooFewItems buy at"]);
  expect(codesOf({ at: ["a"] })).toEqual(["TypeMismatch buy at[0]"]);
  expect(codesOf({ at: [1, "a", 2] })).toHaveLength(1);
});

const table = "| Property | Type |\n|-|-|\n| m | string |";
test.each([
  ["plan.md", "## buy\n- `m` (number, min 1, max 5)", { m: 1 }, { m: 9 }],
  ["plan.md", "## buy\n- `m` (string)\n  - Allowed values: a, b", { m: "a" }, { m: "z" }],
  ["plan.md", "## buy\n- `m` (string)\n  - Required: yes", { m: "a" }, {}],
  ["plan.md", "## buy\n- `m` (string): one of `a`, `b`", { m: "a" }, { m: "z" }],
  ["plan.md", "## buy\n- `m`: string - required", { m: "a" }, {}],
  ["plan.md", `## buy\n\n**Required**\n\n${table}`, { m: "a" }, {}],
  ["plan.md", `## buy\n\nAll properties are required.\n\n${table}`, { m: "a" }, {}],
  ["plan.md", `## buy\n\n${table}\n\nRequired: \`m\``, { m: "a" }, {}],
  [
    "plan.md",
    "| Event | Properties |\n|-|-|\n| buy | `{ o: { x: number } }` |",
    { o: { x: 1 } },
    { o: { x: "1" } },
  ],
  [
    "plan.csv",
    "Event,Property,Description\nbuy,m,Required. How\n,n,Required if paid",
    { m: 1 },
    {},
  ],
  ["plan.csv", "Event,Property,Type,Format\nbuy,m,text,Date", { m: "2026-01-02" }, { m: "a" }],
  ["plan.csv", "Event,Property,Type,Allowed values\nbuy,m,int,>= 0", { m: 0 }, { m: -1 }],
  ["plan.csv", "Event,Property,Required\nbuy,m,✓\n,n,—", { m: 1 }, {}],
  ["plan.csv", 'Event,Property,Type,Allowed values\nbuy,m,int,">= 1, <= 5"', { m: 5 }, { m: 6 }],
  ["plan.csv", "Event,Property,Type\nbuy,m,varchar(3)", { m: "abc" }, { m: "abcd" }],
  [
    "plan.yaml",
    "events: [{ name: buy, properties: { m: { choices: [a] } } }]",
    { m: "a" },
    { m: "z" },
  ],
  [
    "events.ts",
    "export interface EventMap { buy: {\n/** @minimum 1 */ m: number } }",
    { m: 1 },
    { m: 0 },
  ],
])("applies the rule in %s: %j", (name, text, right, wrong) => {
  const args = ["--strict", "--no-audit", "--plan", cli.write(name, text)];
  const { stdout } = cli.run([
    "check",
    ...args,
    "--json",
    cli.write("a.ndjson", ndjson([buy(right), buy(right), buy(wrong)])),
  ]);
  expect(JSON.parse(stdout)).toEqual([expect.objectContaining({ eventName: "buy", count: 1 })]);
});

test.each([
  ['text,"<=18, 19-30, >=31"', "19-30"],
  ['int,"1, 2, >= 3"', 1],
])("does not take the allowed values in %s for limits", (cells, m) => {
  cli.write("plan.csv", `Event,Property,Type,Allowed values\nbuy,m,${cells}`);
  const { found, stderr } = checkWith(cli, null, ndjson([buy({ m })]), "--plan", "plan.csv");
  expect([found, stderr]).toEqual([[], expect.stringContaining("not a complete list")]);
});

test("takes a vendor's own keys", () => {
  const own = {
    "x-owner": "a",
    labels: {},
    note: "b",
    cost: 1,
    id: "c",
    when: "d",
    example: 1,
    name: "e",
    format: "int64",
  };
  expect(checkWith(cli, planOf({ sku: own }, own), ndjson([buy({})]))).toMatchObject({
    status: 0,
    stderr: "",
  });
});

test("applies Segment's rules for context to its messages alone", () => {
  const context = { properties: { locale: { const: "en" } }, required: ["locale"] };
  const plan = {
    rules: [{ key: "buy", type: "TRACK", jsonSchema: { properties: { context, properties: {} } } }],
  };
  const message = (more) => ({ type: "track", anonymousId: "a", ...buy({}), ...more });
  const right = [
    buy({}),
    message({ context: { locale: "en" } }),
    { batch: [message()], context: { locale: "en" } },
  ];
  expect(found(plan, ...right)).toEqual([]);
  expect(found(plan, message())).toEqual(["RequiredMissing buy $context.locale"]);
});

test("an SDK's int does not fit an enum of strings", () => {
  const eventProperties = [{ propertyName: "size", propertyType: "int" }];
  const event = { type: "event", eventName: "buy", eventProperties };
  expect(found(planOf({ size: { enum: ["a", "b"] } }), event)).toEqual(["TypeMismatch buy size"]);
  expect(found(planOf({ size: { enum: ["a", 1.5] } }), event)).toEqual([]);
});

test("chooses a variant by its properties", () => {
  const closed = (properties) => planOf(properties, { additionalProperties: false });
  const plan = [closed({ sku: {} }), closed({ sku: {}, kind: { const: "gift" }, to: {} })];
  expect(found(plan, buy({ sku: 1, kind: "loan", to: 1 }))).toEqual([
    "PinnedValueMismatch buy kind",
  ]);
});

test("reads the tables in a folder, and names what it skips", () => {
  mkdirSync(cli.path("plans"));
  cli.write("plans/shop.csv", "Event,Property,Type\nbuy,sku,string\n");
  cli.write("plans/README.md", "# Events\n\n- `shop_events` has the shop's\n");
  const result = checkWith(cli, null, ndjson([buy({ sku: 1 })]), "--strict", "--plan", "plans");
  expect([result.status, result.found]).toEqual([1, ["TypeMismatch buy sku"]]);
  expect(result.stderr).toContain("Skipped, as no plan: plans/README.md.");
});

describe("events as CSV", () => {
  const plan = planOf(
    { total: { type: "number" }, sku: { type: "string" }, tags: { type: "array" } },
    { required: ["total"], additionalProperties: false },
  );

  test.each([
    [
      "Mixpanel",
      'Event Name,Time,Distinct ID,City,$os,total,sku,tags\nbuy,1,a,Rome,Linux,9.5,007,"[""a""]"\nbuy,9,b,Rome,Linux,free,undefined,\nbuy,19,c,,,,,',
    ],
    [
      "PostHog",
      '*.uuid,*.event,*.properties.$lib,*.properties.total,*.properties.sku,*.properties.tags.0\n1,buy,web,9.5,"7\n8",a\n2,buy,web,free,,\n3,buy,web,,,',
    ],
    [
      "Amplitude",
      'event_type,user_id,city,event_properties\nbuy,user1,Rome,"{""total"":9.5}"\nbuy,user2,Rome,"{""total"":""9""}"\nbuy,user3,Rome,',
    ],
    ["a spreadsheet", "Export of May\n\nEVENT;total;sku\nbuy;9,5;1\n;;\nbuy;free;\nbuy;;2\n"],
  ])("from %s", (_, text) => {
    const result = checkWith(cli, plan, text);
    expect([result.found, result.stderr]).toEqual([
      ["TypeMismatch buy total", "RequiredMissing buy total"],
      "",
    ]);
  });

  test.each([
    ["Event,Property,Type\nbuy,sku,string", /looks like a tracking plan/],
    ["a,b\n1,2", /no column such as "event"/],
    ['event,total\nbuy,"1\nbuy,2', /:2: a quotation mark/],
    ["event,total\nbuy,1,5", /:2: the row has more cells/],
  ])("refuses %j", (text, cause) => expectOneLineError(checkWith(cli, plan, text), cause));
});
