import fc from "fast-check";
import vectors from "../vectors/schema.json";

const property = (propertyName, propertyType, children) => ({
  propertyName,
  propertyType,
  ...(children && { children }),
});

const nest = (levels, wrap) => Array.from({ length: levels }).reduce(wrap, { leaf: 1 });
const depthOf = (schema) => (schema?.length ? 1 + depthOf(schema[0].children) : 0);
const countOf = (schema) => JSON.stringify(schema).split("propertyName").length - 1;

export function schema({ api, output, create }) {
  test("gives 3.x's schema for each vector", async () => {
    const inspector = create();
    for (const { properties, schema } of vectors) {
      expect(await inspector.extractSchema(properties)).toEqual(schema);
    }
    await inspector.flush();
    expect(api.requests).toEqual([]);
  });

  class Cart {
    size = 1;
  }
  const revoked = Proxy.revocable({}, {});
  revoked.revoke();

  test.each([
    ["a bigint", 1n, "int"],
    ["a huge whole number", 1e21, "int"],
    ["a tiny number", 1e-7, "float"],
    ["NaN", NaN, "float"],
    ["Infinity", Infinity, "float"],
    ["undefined", undefined, "null"],
    ["a function", () => {}, "unknown"],
    ["a symbol", Symbol(), "unknown"],
    ["a Date", Object.assign(new Date(), { extra: 1 }), "string"],
    ["an invalid Date", new Date(NaN), "null"],
    ["a URL", new URL("http://localhost"), "string"],
    ["a Decimal", { digits: [1], toJSON: () => "1" }, "string"],
    [
      "a model",
      { passwordHash: "x", toJSON: () => ({ id: 1 }) },
      "object",
      [property("id", "int")],
    ],
    ["a toJSON that throws", { a: 1, toJSON: () => JSON.parse("") }, "unknown"],
    ["a list with a toJSON", Object.assign([1], { toJSON: () => "[1]" }), "list", ["int"]],
    ["a Map", new Map([["a", 1]]), "object", []],
    ["a typed array", new Uint8Array(3), "object", []],
    ["a boxed string", Object("text"), "object", []],
    ["a class instance", new Cart(), "object", [property("size", "int")]],
    ["an Error", Object.assign(new Error(), { code: 1 }), "object", [property("code", "int")]],
    ["a list with nulls", [null, 1, undefined, 2], "list", ["null", "int"]],
  ])("describes %s", async (...[, value, type, children]) => {
    expect(await create().extractSchema({ value })).toEqual([property("value", type, children)]);
  });

  test.each([[undefined], [null], ["text"], [3], [[1]]])("gives [] for %p", async (properties) => {
    expect(await create().extractSchema(properties)).toEqual([]);
  });

  test("calls what throws when read unknown, and reads each getter once", async () => {
    let reads = 0;
    const schema = await create().trackSchemaFromEvent("A", {
      get broken() {
        throw new Error("no");
      },
      revoked: revoked.proxy,
      keyless: new Proxy({}, { ownKeys: () => revoked.proxy.keys }),
      get counted() {
        return ++reads;
      },
    });
    expect(schema.map((each) => each.propertyType)).toEqual([
      "unknown",
      "unknown",
      "unknown",
      "int",
    ]);
    expect(reads).toBe(1);
  });

  test("calls each toJSON once, the properties' own too, and not that of its result", async () => {
    const inner = jest.fn(() => ({ toJSON: () => "again" }));
    const outer = jest.fn(() => ({ inner: { toJSON: inner } }));
    expect(await create().trackSchemaFromEvent("A", { hidden: 1, toJSON: outer })).toEqual([
      property("inner", "object", [property("toJSON", "unknown")]),
    ]);
    expect([outer.mock.calls, inner.mock.calls]).toEqual([[[""]], [["inner"]]]);
  });

  test("stops at an ancestor whose toJSON makes a new object each time", async () => {
    const model = { toJSON: () => ({ model }) };
    expect(await create().trackSchemaFromEvent("A", { model })).toEqual([
      property("model", "object", [property("model", "object", [])]),
    ]);
    expect(output.warn).toEqual([]);
  });

  test("gives values with a toJSON, at any depth, the schema of their JSON round trip", async () => {
    const inspector = create();
    const hide = (value) => ({ secret: 1, toJSON: () => value });
    const { object } = fc.letrec((tie) => ({
      plain: fc.oneof(
        { maxDepth: 4 },
        fc.jsonValue({ maxDepth: 0 }),
        tie("object"),
        fc.array(tie("value"), { maxLength: 3 }),
      ),
      object: fc.dictionary(fc.string(), tie("value"), { maxKeys: 4 }),
      value: fc.oneof(tie("plain"), tie("plain").map(hide), fc.date()),
    }));
    await fc.assert(
      fc.asyncProperty(fc.oneof(object, object.map(hide)), async (properties) => {
        expect(await inspector.extractSchema(properties)).toEqual(
          await inspector.extractSchema(JSON.parse(JSON.stringify(properties))),
        );
      }),
      { seed: 4, numRuns: 300 },
    );
  });

  test("treats __proto__ and constructor as ordinary names", async () => {
    const properties = JSON.parse('{"__proto__":{"constructor":1}}');
    expect(await create().extractSchema(properties)).toEqual([
      property("__proto__", "object", [property("constructor", "int")]),
    ]);
  });

  test("stops at an ancestor, but not at an object seen elsewhere", async () => {
    const shared = { a: 1 };
    const list = [];
    const properties = { one: shared, two: shared, list };
    list.push(list, Object.assign(properties, { self: properties }));
    expect(await create().extractSchema(properties)).toEqual([
      property("one", "object", [property("a", "int")]),
      property("two", "object", [property("a", "int")]),
      property("list", "list", [[], []]),
      property("self", "object", []),
    ]);
  });

  describe.each([true, false])("past the limits, with logging %p", (logging) => {
    async function trackPair(properties) {
      const inspector = create();
      inspector.enableLogging(logging);
      const [schema, repeat] = await Promise.all([
        inspector._avoFunctionTrackSchemaFromEvent("Huge", properties, "id", "hash"),
        inspector.trackSchemaFromEvent("Huge", properties),
      ]);
      expect(repeat).toEqual([]);
      expect(schema.at(-1)).toEqual(property("last", "int"));
      return schema;
    }
    beforeEach(() => void jest.spyOn(performance, "now").mockReturnValue(0));

    test("keeps 32 of 10,000 levels", async () => {
      const schema = await trackPair({ ...nest(10_000, (inner) => ({ inner })), last: 1 });
      expect(depthOf(schema)).toBe(32);
      expect(output.warn).toEqual([[expect.stringMatching(/"Huge".*32 levels/)]]);
    });

    test("reads 10,000 of a million items", async () => {
      const schema = await trackPair({ list: [...Array(1e6).fill(1), "unread"], last: 1 });
      expect(schema[0]).toEqual(property("list", "list", ["int"]));
      expect(output.warn).toEqual([[expect.stringMatching(/"Huge".*10000 values/)]]);
    });

    test("does not follow references shared 2^22 ways", async () => {
      const schema = await trackPair({ tree: nest(22, (a) => ({ a, b: a })), last: 1 });
      expect(countOf(schema)).toBe(10_001);
    });
  });

  test("takes the schema during the call", async () => {
    const inspector = create();
    const properties = { a: 1 };
    const result = inspector.trackSchemaFromEvent("A", properties);
    properties.a = "changed";
    (await result).push("changed");
    await inspector.flush();
    expect(api.events[0].eventProperties).toEqual([property("a", "int")]);
  });

  test("lists every key of any object, and no value", async () => {
    const inspector = create();
    const values = fc.anything({
      values: [fc.constant("s3cret"), fc.constant(7654321), fc.boolean(), fc.constant(null)],
      withMap: true,
      withSet: true,
      withNullPrototype: true,
      withSparseArray: true,
    });
    await fc.assert(
      fc.asyncProperty(fc.dictionary(fc.string({ unit: "binary" }), values), async (properties) => {
        const schema = await inspector.trackSchemaFromEvent("A", properties);
        await inspector.flush();
        expect(schema.map((each) => each.propertyName)).toEqual(Object.keys(properties));
        expect(api.events.at(-1).eventProperties).toEqual(schema);
        expect(JSON.stringify(schema)).not.toMatch(/s3cret|7654321/);
      }),
      { seed: 4, numRuns: 50 },
    );
  });
}
