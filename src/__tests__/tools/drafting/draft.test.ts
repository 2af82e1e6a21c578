import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expectOneLineError, ndjson, useCli } from "../../helpers/cli";
import { object, summarise } from "../../helpers/plans";
import { checkWith, ecommerceStep } from "../../helpers/traffic";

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
            items: object({ n: { type: "number" }, sku: { type: "string" } }, ["sku"]),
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
    "Drafted 2 names from 4 events. Seen fewer than 3 times, so their optional properties may be drafted as required: Rare.\n",
  ]);
});

test("lets the commonest type win, says so, and leaves just that for check", () => {
  const events = eventsOf("Buy", [{ price: "1" }, { price: 1 }, { price: 2 }]);
  const { stdout, stderr } = draft(events);
  expect(stderr).toMatch(/"price" is drafted as number, but also came as string/);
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
    additionalProperties: { type: "number" },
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

test("takes a key that is in every event for a name, and says what it left open", () => {
  const always = {
    is_1080p: true,
    promo_2024: "a",
    page: { 404: true, q1: 1, q2: 1, q3: 1, q4: 1, q5: 1 },
  };
  const events = eventsOf(
    "Play",
    [1, 2, 3].map((n) => ({ ...always, by: { [`sku-100${n}`]: n }, to: { "a@shop.example": 1 } })),
  );
  const { stdout, stderr } = draft(events);
  const [{ properties, required, additionalProperties }] = JSON.parse(stdout);
  expect([required, additionalProperties]).toEqual([
    ["by", "is_1080p", "page", "promo_2024", "to"],
    false,
  ]);
  expect(properties.page.required).toHaveLength(6);
  expect(stdout).not.toMatch(/sku-|shop\.example/);
  expect(stderr.match(/Left open.*/g)).toEqual([
    expect.stringContaining('"by" in Play'),
    expect.stringContaining('"to" in Play'),
  ]);
});

test("says when an object has too many keys to list", () => {
  const wide = Object.fromEntries(
    Array.from({ length: 1100 }, (_, n) => [
      `k${n}`.replace(/\d/g, (digit) => "abcdefghij"[digit]),
      1,
    ]),
  );
  expect(draft(eventsOf("Wide", [{ wide }])).stderr).toMatch(
    /A limit was met: "wide" in Wide has over 1000 keys/,
  );
});

describe("a Snowplow funnel in one schema", () => {
  const funnel = (product = { id: "a", price: 20 }) => [
    ecommerceStep("product_view", { product }),
    ecommerceStep("add_to_cart", { product, cart: { total: 20 } }),
    ecommerceStep("checkout_step", {}),
  ];
  const check = (events) => checkWith(cli, draft(funnel()).stdout, ndjson(events), "--require-all");

  test("passes with other values, and whatever the tracker's own entities hold", () => {
    const ping = { e: "pp", url: "https://shop.example/" };
    expect(check([...funnel({ id: "b", price: 19.99 }), ping]).found).toEqual([]);
  });

  test("fails on a renamed or mistyped field of an entity, and on a lost entity", () => {
    const at = "snowplow_ecommerce_action $entities";
    expect(check(funnel({ sku: "a", price: "20" })).found.sort()).toEqual([
      `RequiredMissing ${at}.product[0].id ×2`,
      `TypeMismatch ${at}.product[0].price ×2`,
      `UnexpectedProperty ${at}.product[0].sku ×2`,
    ]);
    const withoutCart = ecommerceStep("add_to_cart", { product: { id: "a", price: 1 } });
    expect(check([...funnel(), withoutCart]).found).toEqual([`RequiredMissing ${at}.cart`]);
  });

  test("fails on a step that stops firing", () => {
    expect(check(funnel().slice(0, 2)).issues).toEqual([
      expect.objectContaining({
        code: "MissingEvent",
        message: expect.stringContaining("checkout_step"),
      }),
    ]);
  });
});
