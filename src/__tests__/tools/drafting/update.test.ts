import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { expectOneLineError, ndjson, savedForms, useCli } from "../../helpers/cli";
import { avoEvent, iglu, object } from "../../helpers/plans";
import { checkWith, ecommerceStep } from "../../helpers/traffic";

const cli = useCli();
const read = (name = "plan.json") => readFileSync(cli.path(name), "utf8");
const buy = (properties) => ({ event: "Buy", properties });

function update(plan, events, name = "plan.json") {
  return cli.run(["draft", "--update", cli.write(name, plan), "-"], ndjson(events));
}

const written = `[
\t{ "title": "Unseen", "required": ["a"] },
\t{
\t\t"title": "Buy",
\t\t"description": "At the till",
\t\t"properties": {
\t\t\t"total": { "type": "integer", "maximum": 1e3 },
\t\t\t"9": { "const": 12345678901234567890 },
\t\t\t"currency": { "type": "string", "enum": ["EUR"] },
\t\t\t"sku": { "type": "string" }
\t\t},
\t\t"required": ["total", "sku"],
\t\t"additionalProperties": false
\t}
]
`;

test("changes only what must change, and prints each change", () => {
  const { stdout, status } = update(written, [
    buy({ total: 1.5, id: "s3cr3t" }),
    buy({ total: 1, sku: null }),
  ]);
  expect(read()).toBe(
    written
      .replace('"integer"', '"number"')
      .replace(
        '"sku": { "type": "string" }',
        '"sku": { "type": ["string", "null"] },\n\t\t\t"id": { "type": "string" }',
      )
      .replace('["total", "sku"]', '["total"]'),
  );
  expect([status, ...stdout.split("\n")]).toEqual([
    0,
    'Buy: "id" is new, as optional string.',
    'Buy: "sku" is no longer required.',
    'Buy: "sku" is now string or null, and was string.',
    'Buy: "total" is now number, and was integer.',
    "Made 4 changes to plan.json.",
    "",
  ]);
});

test("reports what a value rule refuses, and does not loosen it", () => {
  const { stdout, status } = update(written, [
    buy({ total: 2000, sku: "a", currency: "GBP" }),
    buy({ total: 1, sku: "a", currency: 1 }),
  ]);
  expect([status, read()]).toEqual([1, written]);
  expect(stdout).toMatch(/No change[^]*ValueAboveMax[^]*NotInAllowedValues/);
});

test("adds an event to a plan of one schema, and a step to a funnel", () => {
  update({ title: "Buy" }, [ecommerceStep("product_view", {})]);
  const { stdout } = update(read(), [ecommerceStep("refund", { refund: { id: "a" } })]);
  expect(stdout).toMatch(/^snowplow_ecommerce_action \(type: refund\): the event is new/);
  expect(JSON.parse(read()).map(({ properties }) => properties?.type.const)).toEqual([
    undefined,
    "product_view",
    "refund",
  ]);
});

test("follows references, and widens only the form of a choice that an event is nearest to", () => {
  const form = (kind) =>
    object({ kind: { const: kind }, item: { $ref: "#/definitions/item" } }, ["kind"]);
  const plan = { title: "Buy", definitions: { item: object({}) }, oneOf: [form("a"), form("b")] };
  expect(update(plan, [buy({ kind: "b", more: 1, item: { sku: "a" } })]).status).toBe(0);
  const { oneOf, definitions } = JSON.parse(read());
  expect([oneOf[0], oneOf[1].properties.more, definitions.item.properties]).toEqual([
    form("a"),
    { type: "number" },
    { sku: { type: "string" } },
  ]);
});

test.each(savedForms)("updates a plan saved with %s", (_, save) => {
  const events = [buy({ total: 1.5, sku: "é" })];
  expect(update(save(written), events).status).toBe(0);
  expect(cli.run(["check", "--plan", "plan.json", "-"], ndjson(events)).status).toBe(0);
});

test.each([
  ["plan.yaml", "title: Buy\n"],
  ["plan.ndjson", '{"title":"A"}\n{"title":"B"}\n'],
  ["avo.json", JSON.stringify({ title: "Ours", events: [avoEvent("Buy", { type: "object" })] })],
  ["iglu.json", JSON.stringify([{ ...iglu("Buy", object({})), title: "Buy" }])],
])("refuses %s, and leaves it as it was", (name, text) => {
  expectOneLineError(update(text, [{ event: "New" }], name), /cannot be updated/);
  expect(read(name)).toBe(text);
});

test("refuses a folder, and changes nothing after a bad line", () => {
  mkdirSync(cli.path("plans"));
  expectOneLineError(cli.run(["draft", "--update", "plans", "-"], ""), /cannot be updated/);
  const args = ["draft", "--update", cli.write("plan.json", written), "-"];
  expectOneLineError(cli.run(args, ndjson([{ event: "New" }]) + "{"), /was not changed/);
  expect([read(), readdirSync(cli.folder).sort()]).toEqual([
    written,
    ["plan.json", "plans", "private.key"],
  ]);
});

test("old and new events pass the updated plan, in which no order or second run changes anything", () => {
  const key = fc.constantFrom("a", "b", "c", "17", "__proto__", "constructor");
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom("a", 1, 0.5, true, null),
      fc.array(tie("value"), { maxLength: 2 }),
      fc.dictionary(key, tie("value")),
    ),
  }));
  const sample = (seed, numRuns) =>
    fc
      .sample(fc.dictionary(key, value), { seed, numRuns })
      .map((properties, n) => ({ event: `Event ${n % 300}`, properties }));
  const [before, after] = [sample(1, 250), sample(2, 900)];
  update({ title: "Start" }, before);
  const old = read();
  update(old, [...after].reverse());
  const reversed = read();
  update(old, after);
  const updated = read();
  expect(JSON.parse(updated)).toEqual(JSON.parse(reversed));
  expect(update(updated, after).stdout).toMatch(/^No change/);
  const { issues } = checkWith(cli, updated, ndjson([...before, ...after]));
  expect(
    issues.filter(({ code }) => !/^(InconsistentType|GlobalTypeMismatch)$/.test(code)),
  ).toEqual([]);
});
