import fc from "fast-check";
import { avoEvent, iglu, object, orderCases, orderPlan, summarise } from "../helpers/plans";
import { useSdk } from "../helpers/sdk";
import { eventually } from "../helpers/wait";

const { api, output, create } = useSdk(undefined, { env: "staging", endpoint: null });

async function reportOf(trackingPlan, name, properties) {
  let report;
  const inspector = create({ trackingPlan, onViolation: (each) => void (report = each) });
  inspector.trackSchemaFromEvent(name, properties);
  await inspector.flush();
  return report;
}
const judge = async (...args) => summarise((await reportOf(...args))?.violations ?? []);
const judgeValue = (schema, a) => judge(iglu("e", object({ a: schema })), "e", { a });

test.each(orderCases)("finds in %j: %j", async (properties, expected) => {
  expect(await judge(orderPlan, "Order", properties)).toEqual(expected);
  expect(output.warn).toEqual([]);
});

test("fails the user's test by default, and points at the call", async () => {
  const error = await create({ trackingPlan: orderPlan })
    .trackSchemaFromEvent("Unplanned", {})
    .catch((thrown) => thrown);
  expect(error.message).toMatch(/"Unplanned"[^]*UnexpectedEvent/);
  expect(error.stack).toContain("trackingPlan.test.ts");
});

test("does not throw outside tests, fetches no spec and sends no ids", async () => {
  jest.replaceProperty(process.env, "NODE_ENV", "development");
  const inspector = create({ trackingPlan: orderPlan, endpoint: api.url });
  const [id] = await inspector.trackSchemaFromEvent("Order", { id: "1" });
  expect(id).toMatchObject({ failedEventIds: ["id-Order"], passedEventIds: [] });
  await eventually(() => expect(api.events).toHaveLength(1));
  expect(api.requests[0].text).not.toMatch(/EventIds|eventSpecMetadata/);
  expect(api.specRequests).toEqual([]);
});

test("judges a Date as the text that is sent", async () => {
  expect(await judgeValue({ type: "string", pattern: "^1970-" }, new Date(0))).toEqual([]);
});

describe("Avo's export", () => {
  test("leaves an object without properties unspecified", async () => {
    const plan = {
      events: [avoEvent("e", object({ basket: { type: "array", items: object({}) } }))],
    };
    expect(await judge(plan, "e", { basket: [{ any: 1 }, 2] })).toEqual(["TypeMismatch basket[1]"]);
  });

  test("takes user properties as optional extras, and mapped names", async () => {
    const event = avoEvent(
      "e",
      object({ id: { type: "string", nameMapping: [{ name: "ID" }] } }, ["id"]),
    );
    event.rules.nameMappings = [{ name: "E" }];
    event.rules.properties.userProperties = object({ age: { type: "integer" }, mail: {} }, [
      "mail",
    ]);
    expect(await judge({ events: [event] }, "E", { ID: 1, age: "3" })).toEqual([
      "TypeMismatch ID",
      "TypeMismatch age",
    ]);
  });

  test("matches the closest variant", async () => {
    const events = [
      avoEvent("e", object({ kind: { const: "plain" } })),
      avoEvent("e", object({ kind: { const: "gift" }, to: {} }, ["to"]), {
        id: "gift",
        eventType: "variant",
      }),
    ];
    expect(await reportOf({ events }, "e", { kind: "gift" })).toMatchObject({
      eventId: "gift",
      violations: [{ code: "RequiredMissing" }],
    });
  });
});

describe("Iglu schemas", () => {
  const play = iglu("play", object({ at: { type: "number" } }));
  const session = iglu("session", object({ id: { type: "string" } }, ["id"]));

  test.each([
    ["a list", [play, session]],
    ["eventSchemas and contextSchemas", { eventSchemas: [play], contextSchemas: [session] }],
    ["NDJSON lines", [play, session].map((data) => ({ schema: "iglu:x", data }))],
    ["several files", [[play], { contextSchemas: [session] }, orderPlan]],
  ])("are read from %s, with entities", async (_, plan) => {
    const $entities = { session: [{ id: "a" }, {}], unplanned: [{ any: 1 }] };
    expect(await judge(plan, "play", { at: "1", $entities })).toEqual([
      "RequiredMissing $entities.session[1].id",
      "TypeMismatch at",
    ]);
  });

  test("accept any version of an event or entity", async () => {
    const plan = [
      play,
      session,
      iglu("play", object({ to: {} }), "2-0-0"),
      iglu("session", object({ n: {} }), "2-0-0"),
    ];
    expect(
      await judge(plan, "play", { to: 1, $entities: { session: [{ n: 1 }, { id: "a" }] } }),
    ).toEqual([]);
  });

  test("do not make an entity an event", async () => {
    expect(await judge({ contextSchemas: [session] }, "session", { id: "a" })).toEqual([
      "UnexpectedEvent",
    ]);
  });
});

describe("keywords", () => {
  test.each([
    [{ exclusiveMinimum: 0 }, 0, ["ValueBelowMin a"]],
    [{ maximum: 1, exclusiveMaximum: true }, 1, ["ValueAboveMax a"]],
    [{ minimum: 1, maximum: 1 }, 1n, []],
    [{ type: ["string", "integer"], pattern: "x", minimum: 1 }, 1, []],
    [{ enum: [1] }, "1", ["NotInAllowedValues a"]],
    [{ const: { x: 1, y: [2] } }, { y: [2], x: 1 }, []],
    [
      { items: { type: ["string", "null"], enum: ["x"] } },
      [null, "y"],
      ["NotInAllowedValues a[1]"],
    ],
    [{ type: "object", properties: { b: {} } }, { c: 1 }, []],
    [object({}), { c: 1 }, ["UnexpectedProperty a.c"]],
    [{ allOf: [{ type: "number" }, { type: "integer" }] }, 0.5, ["TypeMismatch a"]],
    [{ allOf: [object({ b: {} }, ["b"]), object({ c: {} })] }, { c: 1 }, ["RequiredMissing a.b"]],
    [{ $ref: "#" }, { a: { a: { b: 1 } } }, ["UnexpectedProperty a.a.a.b"]],
    [
      { $ref: "#/properties/a/$defs/x~1y", $defs: { "x/y": { type: "string" } } },
      1,
      ["TypeMismatch a"],
    ],
  ])("%j", async (schema, value, expected) => {
    expect(await judgeValue(schema, value)).toEqual(expected);
    expect(output.warn).toEqual([]);
  });

  test.each([
    { oneOf: [] },
    { format: "postcode" },
    { $ref: "https://example.com/s" },
    { minimum: "1" },
    { type: "text" },
  ])("%j is left unchecked, with one warning that names it and its place", async (schema) => {
    expect(await judgeValue({ maxLength: 1, ...schema }, "xx")).toEqual(["TooLong a"]);
    expect(output.warn).toEqual([[expect.stringContaining(Object.keys(schema)[0])]]);
    expect(output.warn[0][0]).toContain("e.a");
  });

  test("what the parser cut off is not called missing", async () => {
    const schema = { items: object({ b: {}, c: {} }, ["b", "c"]) };
    expect(await judgeValue(schema, Array(5000).fill({ b: 1, c: 1 }))).toEqual([]);
  });

  test("no schema, however malformed, stops the other rules", async () => {
    const keyword = fc.constantFrom(
      ..."type enum const items properties required allOf $ref pattern minimum additionalProperties nameMapping".split(
        " ",
      ),
    );
    const hasShorthand = (node) =>
      !!node &&
      typeof node === "object" &&
      (Object.values(node.properties ?? {}).some((each) => typeof [each].flat()[0] === "string") ||
        Object.values(node).some(hasShorthand));
    const junk = fc.anything({
      key: keyword,
      maxDepth: 3,
      values: [fc.constantFrom("#", "string", "(", 1, true, false, null)],
    });
    await fc.assert(
      fc.asyncProperty(junk, fc.jsonValue(), async (schema, a) => {
        // A text in a schema's place is refused, as a shorthand.
        fc.pre(!hasShorthand({ properties: { schema } }));
        const found = await judge(iglu("e", object({ a: schema }, ["b"])), "e", { a });
        expect(found).toContain("RequiredMissing b");
      }),
      { seed: 4, numRuns: 300 },
    );
  });
});

test.each([["text"], [{}], [[]], [{ events: [{}] }], [{ self: {} }]])(
  "gives one error for the plan %j, fails only a test, and sends the event",
  async (trackingPlan) => {
    const inspector = create({ trackingPlan, endpoint: api.url });
    await expect(inspector.trackSchemaFromEvent("A", {})).rejects.toThrow("cannot be read");
    jest.replaceProperty(process.env, "NODE_ENV", "development");
    expect(await inspector.trackSchemaFromEvent("B", {})).toEqual([]);
    await inspector.flush();
    expect(api.names()).toEqual(["A", "B"]);
    expect(output.error).toEqual([[expect.stringContaining("trackingPlan cannot be read")]]);
  },
);
