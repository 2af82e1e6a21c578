import { AvoInspector } from "../../../dist/index";
import { hosted, summarise } from "../helpers/plans";
import { useSdk } from "../helpers/sdk";
import { eventually, never, numbered, sleep } from "../helpers/wait";
import vectors from "../vectors/validation.json";

let reports;
beforeEach(() => void (reports = []));
const { api, output, create } = useSdk(undefined, {
  env: "staging",
  onViolation: (report) => void reports.push(report),
});

const specOf = (p, vids = []) => hosted([{ b: "main", id: "e1", vids, p }]);
const sortIds = (wire) =>
  JSON.parse(
    JSON.stringify(wire, (key, value) => (key.endsWith("Ids") ? [...value].sort() : value)),
  );

async function track(spec, properties) {
  api.spec = () => spec;
  const inspector = create();
  const result = await inspector.trackSchemaFromEvent("A", properties);
  await inspector.flush();
  return { result, wire: api.events.at(-1), found: summarise(reports.at(-1)?.violations ?? []) };
}

test.each(vectors.map((vector, index) => [index, vector]))(
  "sends 3.x's ids for vector %i",
  async (_, { spec, properties, wire }) => {
    const sent = await track({ body: JSON.stringify(spec) }, properties);
    expect(sortIds(sent.wire.eventProperties)).toEqual(sortIds(wire));
    expect(sent.wire).toMatchObject({
      eventSpecMetadata: spec.metadata,
      validatedBranchId: "main",
    });
  },
);

describe("results", () => {
  const rules = {
    method: { t: "string", r: true, p: { sso: ["e1.v1"] } },
    age: { t: "int", minmax: { "18,65": ["e1", "e1.v1"] } },
    items: {
      t: "object",
      l: true,
      children: { sku: { t: "string", r: true, rx: { "^S": ["e1"] } } },
    },
  };

  test("gives both lists in the promise, where any rule counts", async () => {
    const { result } = await track(specOf(rules, ["e1.v1"]), {
      method: "email",
      age: 20.5,
      extra: 1,
    });
    expect(result.map((each) => [each.failedEventIds, each.passedEventIds])).toEqual([
      [["e1.v1"], ["e1"]],
      [["e1", "e1.v1"], []],
      [["e1", "e1.v1"], []],
    ]);
  });

  test("puts ids on the list item that failed", async () => {
    const { wire, found } = await track(specOf(rules), {
      method: "a",
      items: [7, { sku: "S" }, [], { sku: "x" }],
    });
    const sku = { propertyName: "sku", propertyType: "string" };
    expect(wire.eventProperties[1].children).toEqual([
      "int",
      [sku],
      [],
      [{ ...sku, failedEventIds: ["e1"] }],
    ]);
    expect(found).toEqual([
      "RegexMismatch items[3].sku",
      "TypeMismatch items[0]",
      "TypeMismatch items[2]",
    ]);
  });

  test.each([
    [{ method: "sso", age: 70 }, "e1.v1", ["ValueAboveMax age"]],
    [{ method: "email", age: 3 }, "e1", ["ValueBelowMin age"]],
    [{ method: null, age: "x", items: {} }, "e1.v1", ["TypeMismatch age", "TypeMismatch items"]],
  ])("judges %j as %s", async (properties, eventId, expected) => {
    expect((await track(specOf(rules, ["e1.v1"]), properties)).found).toEqual(expected);
    expect(reports).toMatchObject([{ eventName: "A", eventId }]);
  });

  test("takes `r` as proof only where the event has no variant", async () => {
    const properties = { items: [{}] };
    expect((await track(specOf(rules, ["e1.v1"]), properties)).found).toEqual([]);
    expect((await track(specOf(rules), properties)).found).toEqual([
      "RequiredMissing items[0].sku",
      "RequiredMissing method",
    ]);
  });

  test("prefers the event that has the properties, and then any violation to a wrong value", async () => {
    const events = [
      { id: "pinned", p: { a: { t: "int", p: { 2: ["pinned"] } } } },
      { id: "missing", p: { a: { t: "int" }, b: { r: true } } },
      { id: "unexpected", p: {} },
      { id: "mistyped", p: { a: { t: "string" } } },
    ];
    for (let count = 1; count <= 4; count++) await track(hosted(events.slice(0, count)), { a: 1 });
    expect(reports.map((report) => report.eventId)).toEqual([
      "pinned",
      "missing",
      "missing",
      "mistyped",
    ]);
  });

  test("reports an event that the spec does not know", async () => {
    expect((await track(hosted([]), {})).found).toEqual(["UnexpectedEvent"]);
  });

  test("treats __proto__ as an ordinary name", async () => {
    const p = JSON.parse('{"__proto__":{"t":"int","r":true},"toString":{"r":true}}');
    const { found } = await track(specOf(p), JSON.parse('{"__proto__":"x"}'));
    expect(found).toEqual(["RequiredMissing toString", "TypeMismatch __proto__"]);
  });

  test("judges the values as they were during the call", async () => {
    api.spec = () => specOf(rules);
    const properties = { method: "a", items: [{ sku: "S" }] };
    const tracked = create().trackSchemaFromEvent("A", properties);
    properties.items[0].sku = 1;
    await tracked;
    expect(reports).toEqual([]);
  });

  test("warns on the console with logging on, without a value, and leads to the call", async () => {
    api.spec = () => specOf(rules);
    await create().trackSchemaFromEvent("Quiet", {});
    await create({ env: "dev" }).trackSchemaFromEvent("Signed Up", {
      method: "a",
      items: [{ sku: "s3cret" }],
    });
    expect(output.warn).toEqual([
      ['[Avo Inspector] Validation errors for event "Signed Up":', reports[1].violations],
    ]);
    expect(JSON.stringify(reports)).not.toContain("s3cret");
    expect(reports[1].stack).toContain("hostedSpecs.test.ts");
  });

  test("rejects with the handler's error, and still sends this event and the next", async () => {
    api.spec = () => specOf(rules);
    const error = new Error("wrong");
    const inspector = create({
      onViolation: () => {
        throw error;
      },
    });
    await expect(inspector.trackSchemaFromEvent("A", {})).rejects.toBe(error);
    await inspector.trackSchemaFromEvent("B", { method: "a" });
    await eventually(() => expect(api.names()).toEqual(["A", "B"]));
  });
});

describe("a spec that cannot be had", () => {
  test.each([
    [{ wait: never }, "no reply within 300 ms"],
    [{ body: "" }, "empty"],
    [{ body: "<html>" }, "not JSON"],
    [{ body: '{"events":7}' }, "not a spec"],
    [hosted([null]), "without an id"],
    [{ status: 500 }, "500"],
  ])("%j: one warning, and the event goes unvalidated", async (answer, cause) => {
    if (answer.wait) AvoInspector.networkTimeout = 300;
    api.spec = () => answer;
    const inspector = create({ apiKey: "s3cret" });
    for (const a of [1, 2]) {
      expect(await inspector.trackSchemaFromEvent("A", { a })).toEqual([
        { propertyName: "a", propertyType: "int" },
      ]);
    }
    AvoInspector.networkTimeout = 2000;
    expect(api.events).toEqual([]);
    await inspector.flush();
    expect(api.events.map((event) => event.eventSpecMetadata)).toEqual([undefined, undefined]);
    expect(output.warn).toEqual([[expect.stringContaining(cause)]]);
    expect(JSON.stringify(output)).not.toContain("s3cret");
  });

  test.each([
    { v: { "[": ["e1"] } },
    { rx: { "(": ["e1"] } },
    { minmax: { "a,b": ["e1"] } },
    { p: 7 },
    { p: { x: "e1" } },
  ])("skips the rule %j with one warning, and checks the others", async (rule) => {
    const { found } = await track(specOf({ a: rule, b: { t: "int" } }, ["e1.v1"]), {
      a: "z",
      b: "z",
    });
    expect(found).toEqual(["TypeMismatch b"]);
    expect(output.warn).toHaveLength(1);
  });
});

describe("fetching", () => {
  beforeEach(() => void (api.spec = () => specOf({})));

  test("asks by key, stream and name, once for concurrent calls", async () => {
    const inspector = create({ apiKey: "a&b" });
    await Promise.all(numbered(80).map(() => inspector.trackSchemaFromEvent("50% + é?", {})));
    await inspector.flush();
    expect(api.specRequests).toEqual([
      { apiKey: "a&b", streamId: api.events[0].streamId, eventName: "50% + é?" },
    ]);
  });

  test("keeps an answer, 'none' included, for 50 uses or 60 s", async () => {
    api.spec = () => ({ body: "null" });
    const inspector = create();
    const trackAndCount = async () => (
      await inspector.trackSchemaFromEvent("A", {}),
      api.specRequests.length
    );
    for (let use = 0; use < 50; use++) expect(await trackAndCount()).toBe(1);
    expect(await trackAndCount()).toBe(2);
    jest.spyOn(Date, "now").mockReturnValue(Date.now() + 60_000);
    expect(await trackAndCount()).toBe(3);
    expect(output.warn).toEqual([]);
  });

  test("forgets its specs when the branch changes", async () => {
    const inspector = create();
    await inspector.trackSchemaFromEvent("A", {});
    api.spec = () => hosted([], "next");
    for (const name of ["A", "B", "A", "B"]) await inspector.trackSchemaFromEvent(name, {});
    expect(api.specRequests.map((query) => query.eventName)).toEqual(["A", "B", "A"]);
  });

  test("keeps order and time behind a slow spec, and flush waits for it", async () => {
    api.spec = ({ eventName }) => ({ ...specOf({}), wait: eventName === "slow" && sleep(200) });
    const inspector = create();
    inspector.trackSchemaFromEvent("slow", {});
    inspector.trackSchema("ready", []);
    inspector._avoFunctionTrackSchemaFromEvent("quick", {}, "id", "hash");
    const trackedBy = new Date().toISOString();
    expect(await inspector.flush()).toBe(true);
    expect(
      api.events.map((event) => [
        event.eventName,
        event.validatedBranchId,
        event.createdAt <= trackedBy,
      ]),
    ).toEqual([
      ["slow", "main", true],
      ["ready", undefined, true],
      ["quick", "main", true],
    ]);
  });

  test("keeps validated events that sampling would drop", async () => {
    api.answer = () => ({ body: '{"samplingRate":0}' });
    api.spec = ({ eventName }) => (eventName === "planned" ? specOf({}) : { status: 404 });
    const inspector = create();
    for (const name of ["first", "unplanned", "planned"]) {
      inspector.trackSchemaFromEvent(name, {});
      expect(await inspector.flush()).toBe(true);
    }
    expect(api.names()).toEqual(["first", "planned"]);
  });

  test("asks for nothing in prod, or after destroy", async () => {
    await create({ env: "prod" }).trackSchemaFromEvent("A", {});
    const inspector = create();
    await inspector.destroy();
    await inspector.trackSchemaFromEvent("A", {});
    expect(api.specRequests).toEqual([]);
  });
});
