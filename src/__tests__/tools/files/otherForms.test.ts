// Plans and exports are read, or refused by name.
import { mkdirSync } from "node:fs";
import { expectOneLineError, ndjson, useCli } from "../../helpers/cli";
import { object } from "../../helpers/plans";
import { checkWith } from "../../helpers/traffic";

const cli = useCli();
const buy = (properties) => ndjson([{ event: "buy", properties }]);
const message = (schema) => ({ properties: { context: {}, traits: {}, properties: schema } });
const own = message(object({ price: { type: "number" } }));
const common = message({
  properties: { app: { type: "string" }, price: { minimum: 1 } },
  required: ["app"],
});
const rules = [
  { type: "COMMON", key: null, jsonSchema: common },
  { type: "TRACK", key: "buy", jsonSchema: own },
];

test.each([
  ["a COMMON rule", { rules }],
  ["the API's reply", { data: { rules, pagination: { current: "MA==" } } }],
  ["rules.global", { rules: { global: common, events: [{ name: "buy", rules: own }] } }],
])("applies to every event what Segment has as %s", (_, plan) => {
  expect(checkWith(cli, plan, buy({ app: "web", price: 1 }))).toMatchObject({
    status: 0,
    stderr: "",
  });
  expect(checkWith(cli, plan, buy({ price: 0, other: 1 })).found.sort()).toEqual([
    "RequiredMissing buy app",
    "UnexpectedProperty buy other",
    "ValueBelowMin buy price",
  ]);
});

test("reads a schema of Segment's whole message by its title", () => {
  expect(checkWith(cli, { title: "buy", ...own }, buy({ price: "1" })).found).toEqual([
    "TypeMismatch buy price",
  ]);
});

test("skips an Iglu folder's Avro files", () => {
  for (const [format, content] of [
    ["avro", { type: "record", name: "buy", fields: [] }],
    ["jsonschema", { self: { name: "buy" }, required: ["price"] }],
  ]) {
    mkdirSync(cli.path(`iglu/com.acme/buy/${format}`), { recursive: true });
    cli.write(`iglu/com.acme/buy/${format}/1-0-0`, content);
  }
  expect(checkWith(cli, undefined, buy({}), "--plan", "iglu").found).toEqual([
    "RequiredMissing buy price",
  ]);
});

test.each([
  [
    "plan.yaml",
    "title: buy\nproperties: { quantity: integer }",
    /"quantity": \{"type":"integer"\}/,
  ],
  [
    "plan.yaml",
    "title: buy\nproperties: { a: { properties: { b: [s, m] } } }",
    /at buy.a .*"b": \{"enum":\["s","m"\]\}/,
  ],
  [
    "plan.json",
    `{"title":"buy",${'"properties":{"a":{'.repeat(5000)}${"}}".repeat(5000)}}`,
    /nested too deeply/,
  ],
])("refuses a plan with its cause, case %#", (name, text, cause) => {
  expectOneLineError(checkWith(cli, undefined, buy({}), "--plan", cli.write(name, text)), cause);
});

test("reads { eventName, params }", () => {
  const text = ndjson([{ eventName: "buy", params: { price: "1" } }]);
  expect(checkWith(cli, { title: "buy", ...own }, text).found).toEqual(["TypeMismatch buy price"]);
});

test.each([
  [
    ndjson([{ event: "unstruct", event_name: "buy", collector_tstamp: "2026-01-01" }]),
    /Snowplow's enriched/,
  ],
  [ndjson([{ event: "buy", event_text: "Buy", price: 1 }]), /a warehouse's table/],
  [ndjson([{ event_name: "buy", event_params: [{ key: "price" }] }]), /BigQuery/],
  [ndjson([{ eventName: "buy", data: { price: 1 } }]), /under "properties".*"data"/],
  [
    ndjson([{ event: "buy", price: 1 }, { name: "sell" }, { name: "sell" }]),
    /:2: .*needs a name.*2 items/,
  ],
  ['[\n  // one\n  { "event": "buy" }\n]', /comment/],
])("refuses events with their cause, case %#", (text, cause) => {
  expectOneLineError(checkWith(cli, undefined, text), cause);
});
