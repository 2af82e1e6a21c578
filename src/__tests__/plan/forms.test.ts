import { snowplowPlugin } from "../../plugins";
import { avoEvent, iglu, object, summarise } from "../helpers/plans";
import { useSdk } from "../helpers/sdk";

const { api, output, create } = useSdk(undefined, { env: "staging", endpoint: null });

function watch(trackingPlan, options) {
  const violations = [];
  const onViolation = (report) => void violations.push(...report.violations);
  return { violations, inspector: create({ trackingPlan, onViolation, ...options }) };
}

async function judge(trackingPlan, name, properties) {
  const { inspector, violations } = watch(trackingPlan);
  await inspector.trackSchemaFromEvent(name, properties);
  return summarise(violations);
}

const own = object({ id: { type: "string" }, note: { type: "string" } }, ["id"]);
const message = { type: "object", properties: { context: {}, traits: {}, properties: own } };

describe.each([
  ["plain JSON Schema", { title: "Buy", ...own }, true],
  ["a list of them", [{ title: "Other" }, { title: "Buy", ...own }], true],
  [
    "Typewriter 8",
    {
      rules: [
        { key: "", type: "IDENTIFY" },
        { key: "Buy", type: "TRACK", version: 1, jsonSchema: message },
      ],
    },
  ],
  ["Typewriter 7", { rules: { events: [{ name: "Buy", rules: message }] } }],
  ["the schema written directly in rules", { events: [{ name: "Buy", rules: own }] }],
  ["Avo's export", { events: [avoEvent("Buy", own)] }],
  ["an Iglu schema, by name", iglu("Buy", own)],
])("%s", (_, plan, isStrict = false) => {
  test("passes a right event, and fails a wrong one", async () => {
    expect(await judge(plan, "Buy", { id: "1" })).toEqual([]);
    expect(await judge(plan, "Buy", { note: 1 })).toEqual([
      "RequiredMissing id",
      "TypeMismatch note",
    ]);
    expect(output.warn).toEqual([]);
  });

  test(`${isStrict ? "fails" : "passes"} an optional null`, async () => {
    expect(await judge(plan, "Buy", { id: "1", note: null })).toEqual(
      isStrict ? ["TypeMismatch note"] : [],
    );
  });
});

test("loses no rule in silence to a mistyped type", async () => {
  const jsonSchema = { properties: { properties: { ...own, type: "Object" } } };
  const rules = [
    { key: "Buy", jsonSchema },
    { key: "Sell", type: "TRAKC", jsonSchema },
  ];
  expect(await judge({ rules }, "Buy", {})).toEqual(["RequiredMissing id"]);
  expect(output.warn).toEqual([
    [expect.stringContaining('"type" at Buy')],
    [expect.stringContaining("TRAKC")],
  ]);
});

test("refuses rules that would check nothing", async () => {
  const plan = { events: [{ name: "Buy", rules: { id: { type: "string" } } }] };
  await expect(judge(plan, "Buy", {})).rejects.toThrow(/belong under "properties"/);
});

test.each([{ enum: ["a", null] }, { anyOf: [{ type: "null" }, { type: "string" }] }, {}])(
  "a required property may be null under %j",
  async (a) => {
    expect(
      await judge({ events: [avoEvent("e", object({ a }, ["a"]))] }, "e", { a: null }),
    ).toEqual([]);
  },
);

test.each([
  [{ pattern: "^(?!00000)\\d{5}(-\\d{4})?$" }, "nope", "RegexMismatch a"],
  [
    { anyOf: [{ pattern: "^(a+)+$" }, { type: "null" }] },
    "a".repeat(5000) + "!",
    "RegexMismatch a",
  ],
  [{ format: "date-time" }, "yesterday", "FormatMismatch a"],
  [{ multipleOf: 0.01 }, 19.995, "NotMultipleOf a"],
  [{ multipleOf: 0.01 }, -19.99],
])("judges by %j", async (a, value, ...expected) => {
  expect(await judge({ title: "e", properties: { a } }, "e", { a: value })).toEqual(expected);
  expect(output.warn).toEqual([]);
});

test("gives the first few warnings, and the number of the rest", async () => {
  const plan = Array.from({ length: 50 }, (_, n) => ({
    title: `e${n}`,
    maxLenght: 1,
  }));
  await judge(plan, "e1", {});
  expect(output.warn).toHaveLength(6);
  expect(output.warn[5][0]).toContain("45 more warnings");
});

test("suggests the planned name that was nearly hit", async () => {
  const { inspector, violations } = watch({
    title: "Order Completed",
    ...object({ order_id: {} }),
  });
  await inspector.trackSchemaFromEvent("order completed", {});
  await inspector.trackSchemaFromEvent("Order Completed", { orderId: 1, total: 1 });
  expect(violations.map(({ message }) => message)).toEqual([
    'The event is not in the plan; did you mean "Order Completed"?',
    '"orderId" is not in the plan; did you mean "order_id"?',
    '"total" is not in the plan.',
  ]);
});

test("snowplowPlugin has an event judged by the version it names, and keeps that off the wire", async () => {
  const plan = [iglu("buy", object({})), iglu("buy", object({ price: {} }, ["price"]), "2-0-0")];
  const { inspector, violations } = watch(plan, { endpoint: api.url });
  for (const version of ["1-0-0", "2-0-0"]) {
    const data = { schema: `iglu:com.acme/buy/jsonschema/${version}`, data: {} };
    snowplowPlugin(inspector).afterTrack({ e: "ue", ue_pr: JSON.stringify({ data }) });
  }
  await inspector.flush();
  expect(summarise(violations)).toEqual(["RequiredMissing price"]);
  expect(api.names()).toEqual(["buy", "buy"]);
  expect(JSON.stringify(api.events)).not.toContain("iglu");
});
