export function deduplication({ api, create }) {
  let now;
  beforeEach(() => {
    now = 1000;
    jest.spyOn(performance, "now").mockImplementation(() => now);
  });

  const codegen =
    (properties, name = "A") =>
    (inspector) =>
      inspector._avoFunctionTrackSchemaFromEvent(name, properties, "id", "hash");
  const manual =
    (properties, name = "A") =>
    (inspector) =>
      inspector.trackSchemaFromEvent(name, properties);
  const ready = (propertyType) => (inspector) =>
    inspector.trackSchema("A", [{ propertyType, propertyName: "a" }]);
  const wait = (ms) => () => (now += ms);
  const setClock = (ms) => () => jest.spyOn(Date, "now").mockReturnValue(new Date().getTime() + ms);
  const a = { a: 1 };
  const rich = () => ({ list: [{ at: new Date(5) }], nan: NaN, big: 1n, none: undefined });

  test.each([
    ["manual after Codegen", [codegen(a), manual(a)], [true]],
    ["Codegen after manual", [manual(a), codegen(a)], [false]],
    ["keys in another order", [codegen({ a: 1, b: 2 }), manual({ b: 2, a: 1 })], [true]],
    ["deeply equal values", [codegen(rich()), manual(rich())], [true]],
    ["a pair 300 ms apart", [codegen(a), wait(300), manual(a)], [true]],
    ["a pair around a clock that jumps", [codegen(a), setClock(3_600_000), manual(a)], [true]],
    ["a ready schema after Codegen", [codegen(a), ready("int")], [true]],
    ["two pairs", [codegen(a), codegen(a), manual(a), manual(a)], [true, true]],
    ["a pair and a third call", [codegen(a), manual(a), manual(a)], [true, false]],
  ])("drops the repeat of %s", expectSent);

  test.each([
    ["two manual calls", [manual(a), manual(a)], [false, false]],
    ["two Codegen calls", [codegen(a), codegen(a)], [true, true]],
    ["calls 301 ms apart", [codegen(a), wait(301), manual(a)], [true, false]],
    [
      "calls around a clock set back",
      [codegen(a), setClock(-3_600_000), wait(2000), manual(a)],
      [true, false],
    ],
    ["other names", [codegen(a), manual(a, "B")], [true, false]],
    ["other values", [codegen({ a: [1] }), manual({ a: [2] })], [true, false]],
    ["other dates", [codegen({ a: new Date(1) }), manual({ a: new Date(2) })], [true, false]],
    ["a list and an object", [codegen({ a: [] }), manual({ a: {} })], [true, false]],
    ["another schema", [codegen(a), ready("string")], [true, false]],
  ])("keeps both of %s", expectSent);

  async function expectSent(_, steps, avoFunctions) {
    const inspector = create();
    for (const step of steps) step(inspector);
    await inspector.flush();
    expect(api.events.map((event) => event.avoFunction)).toEqual(avoFunctions);
  }

  test("compares the values as they were during each call", async () => {
    const inspector = create();
    const properties = { cart: { size: 1 } };
    codegen(properties)(inspector);
    properties.cart.size = 2;
    expect(await manual(properties)(inspector)).toHaveLength(1);
    expect(await manual({ cart: { size: 1 } })(inspector)).toEqual([]);
  });
}
