import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expectOneLineError, ndjson, useCli } from "../../helpers/cli";
import { object, summarise } from "../../helpers/plans";

const cli = useCli();
const eventsOf = (event, list) => list.map((properties) => ({ event, properties }));
const draft = (events) => cli.run(["draft", "-"], ndjson(events));

function issuesAgainst(plan, events) {
  const { stdout } = cli.run(
    ["check", "--json", "--plan", cli.write("plan.json", plan), "-"],
    ndjson(events),
  );
  return JSON.parse(stdout);
}

test("writes closed schemas with what every event has required, and no value", () => {
  const { stdout, stderr, status } = draft([
    ...eventsOf("Buy", [
      { total: 1, note: "s3cr3t", items: [{ sku: "s3cr3t", n: 1 }] },
      { total: 1.5, note: null, items: [{ sku: "s3cr3t" }], gift: true },
      { total: 2, note: "", items: [] },
    ]),
    { event: "Rare" },
  ]);
  expect(JSON.parse(stdout)).toMatchObject([
    {
      title: "Buy",
      ...object(
        {
          gift: { type: "boolean" },
          items: {
            type: "array",
            items: object({ n: { type: "integer" }, sku: { type: "string" } }, ["sku"]),
          },
          note: { type: ["string", "null"] },
          total: { type: "number" },
        },
        ["items", "note", "total"],
      ),
    },
    { title: "Rare", additionalProperties: false },
  ]);
  expect(stdout).not.toContain("s3cr3t");
  expect([status, stderr]).toEqual([
    0,
    "Drafted 2 names from 4 events. Seen too seldom to be sure of: Rare.\n",
  ]);
});

test("lets the commonest type win, says so, and leaves just that for check", () => {
  const events = eventsOf("Buy", [{ price: "1" }, { price: 1 }, { price: 2 }]);
  const { stdout, stderr } = draft(events);
  expect(stderr).toMatch(/"price" is drafted as integer, but also came as string/);
  expect(summarise(issuesAgainst(stdout, events))).toEqual(["TypeMismatch price"]);
});

test.each([
  ["numbers", (n) => `${n}`],
  ["ids", (n) => `sku-${1000 + n}`],
  ["addresses", (n) => `user${n}@shop.example`],
  ["words that seldom come again", (n) => "word" + "abcdefghijkl"[n]],
])("makes an open map of an object keyed by %s", (_, keyOf) => {
  const events = eventsOf(
    "Buy",
    Array.from({ length: 12 }, (_, n) => ({ counts: { [keyOf(n)]: n } })),
  );
  expect(JSON.parse(draft(events).stdout)[0].properties.counts).toEqual({
    type: "object",
    additionalProperties: { type: "integer" },
  });
});

test("events without conflicts pass their own draft, which no order changes", () => {
  // A shape is a generator of values that are all of one type, or null.
  const key = fc.constantFrom(
    "a",
    "b",
    "A",
    "user_id",
    "userId",
    "17",
    "__proto__",
    "constructor",
    "",
    "a.b",
  );
  const { shape } = fc.letrec((tie) => ({
    shape: fc
      .oneof(
        { maxDepth: 3 },
        fc.constantFrom(fc.string(), fc.boolean(), fc.oneof(fc.integer(), fc.constant(0.5))),
        tie("shape").map((item) => fc.array(item, { maxLength: 3 })),
        fc.dictionary(key, tie("shape")).map((fields) => fc.record(fields, { requiredKeys: [] })),
      )
      .map((values) => fc.option(values)),
  }));
  const events = fc
    .sample(fc.dictionary(key, shape), { seed: 1, numRuns: 300 })
    .flatMap((fields, n) =>
      eventsOf(
        `Event ${n}`,
        fc.sample(fc.record(fields, { requiredKeys: [] }), { seed: n, numRuns: 1 + (n % 12) }),
      ),
    );
  const { stdout, stderr } = draft(events);
  expect(stderr).not.toContain("conflict");
  expect(JSON.parse(stdout)).toHaveLength(300);
  expect(issuesAgainst(stdout, events)).toEqual([]);
  const [shuffled] = fc.sample(fc.shuffledSubarray(events, { minLength: events.length }), {
    seed: 2,
    numRuns: 1,
  });
  expect(draft(shuffled).stdout).toBe(stdout);
});

test("overwrites no file without --force, and never its input", () => {
  const events = cli.write("events.ndjson", ndjson([{ event: "Buy" }]));
  cli.write("plan.json", "mine");
  expectOneLineError(cli.run(["draft", events, "-o", "plan.json"]), /--force/);
  expectOneLineError(cli.run(["draft", events, "-o", events, "--force"]), /also an input/);
  expect(readFileSync(cli.path("plan.json"), "utf8")).toBe("mine");
  expect(cli.run(["draft", events, "-o", "plan.json", "--force"]).status).toBe(0);
  expect(readFileSync(cli.path("plan.json"), "utf8")).toBe(cli.run(["draft", events]).stdout);
  expectOneLineError(draft([]), /no events/);
});
