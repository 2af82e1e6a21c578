import { version } from "../../../package.json";
import { keys } from "../helpers/keys";
import { eventually, sleep } from "../helpers/wait";
import eventVectors from "../vectors/event.json";

const UUID = /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/;

export function options({ AvoInspector, AvoInspectorEnv, api, output, create }) {
  test.each([undefined, null, "", "  "])("throws for the API key or version %p", (blank) => {
    expect(() => create({ apiKey: blank })).toThrow(
      "[Avo Inspector] No API key provided. Inspector can't operate without API key.",
    );
    expect(() => create({ version: blank })).toThrow(
      "[Avo Inspector] No version provided. Many features of Inspector rely on versioning. Please provide comparable string version, i.e. integer or semantic.",
    );
  });

  test("names the API key when there are no options at all", () => {
    expect(() => new AvoInspector()).toThrow("No API key provided");
  });

  test.each([
    [undefined, "No environment provided. Defaulting to dev."],
    [" ", "No environment provided. Defaulting to dev."],
    [
      "test",
      "Unsupported environment provided. Defaulting to dev. Supported environments - Dev, Staging, Prod.",
    ],
  ])("falls back to dev for the environment %p", (env, message) => {
    expect(create({ env }).environment).toBe(AvoInspectorEnv.Dev);
    expect(output.warn).toEqual([["[Avo Inspector] " + message]]);
  });

  test.each([
    ["production", "prod"],
    ["Prod", "prod"],
    [" PRODUCTION ", "prod"],
    ["Development", "dev"],
    ["stage", "staging"],
    ["Staging", "staging"],
  ])("reads the environment %p as %s", async (env, expected) => {
    const inspector = create({ env });
    await inspector.trackSchemaFromEvent("A", {});
    expect([AvoInspector.batchSize, output.log.length]).toEqual(
      expected === "dev" ? [1, 1] : [30, 0],
    );
    await inspector.flush();
    expect([inspector.environment, api.events[0].env, output.warn]).toEqual([
      expected,
      expected,
      [],
    ]);
  });

  test.each([undefined, "test", "production"])(
    "sends no value with the environment %p",
    async (env) => {
      const inspector = create({ env, publicEncryptionKey: keys.publicKey });
      const schemas = [
        await inspector.trackSchemaFromEvent("A", { a: 1 }),
        await inspector.extractSchema({ a: 1 }),
      ];
      await inspector.flush();
      expect([...schemas, api.events[0].eventProperties]).toEqual(
        Array(3).fill([{ propertyName: "a", propertyType: "int" }]),
      );
    },
  );

  test.each(["prod", "dev"])("sends no e-mail address as a name, in %s", async (env) => {
    const inspector = create({ env });
    const kept = ["@type", "react@18.2.0", "/@pat.smith", "@scope/name.js", "a@b"];
    const masked = [
      "pat@shop.test",
      "Pat <pat+1@163.com>",
      "ü@bücher.example",
      "/users/pat%40shop.test",
    ];
    const roles = Object.fromEntries([...kept, ...masked].map((key) => [key, "admin"]));
    inspector.trackSchemaFromEvent("A", { roles, list: [{ "pat@shop.test": 1 }] });
    inspector.trackSchemaFromEvent("Invited pat@shop.test", {});
    inspector.trackSchema("B", [{ propertyName: "pat@shop.test", propertyType: "int" }]);
    await inspector.flush();
    const names = api.events[0].eventProperties[0].children.map((each) => each.propertyName);
    expect(names).toEqual([...kept, ...masked.map(() => "<email>")]);
    expect(api.names()).toEqual(["A", "<email>", "B"]);
    expect(JSON.stringify([api.events, api.specRequests])).not.toContain("shop.test");
  });

  test("sends events as 3.x does", async () => {
    const inspector = create({ apiKey: " key\n", appName: "Shop" });
    inspector.trackSchemaFromEvent("Cart Viewed", { items: 2 });
    inspector._avoFunctionTrackSchemaFromEvent("Order Completed", { total: 9.5 }, "e1", "h1");
    await inspector.flush();

    expect(api.events).toEqual(
      eventVectors.map((event) => ({
        ...event,
        libVersion: version,
        messageId: expect.stringMatching(UUID),
        streamId: expect.stringMatching(UUID),
        createdAt: expect.stringMatching(/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}Z$/),
      })),
    );
    expect(api.events[0].messageId).not.toBe(api.events[1].messageId);
    expect(api.events[0].streamId).toBe(api.events[1].streamId);
    expect(inspector).toMatchObject({ apiKey: "key", environment: "prod", version: "1.0.0" });
  });

  test("sends at once and logs in dev, without the key or a value", async () => {
    create({ env: "dev", apiKey: "s3cret-key" }).trackSchemaFromEvent("A", { mail: "s3cret" });
    await eventually(() => expect(api.names()).toEqual(["A"]));
    expect(JSON.stringify(output.log)).toContain("mail");
    expect(JSON.stringify(output)).not.toContain("s3cret");
  });

  test("is quiet in prod until logging is turned on", async () => {
    const inspector = create();
    await inspector.trackSchemaFromEvent("A", {});
    expect(output).toEqual({ log: [], warn: [], error: [] });
    inspector.enableLogging(true);
    await inspector.trackSchemaFromEvent("B", {});
    expect(output.log).toHaveLength(1);
  });

  test("takes an endpoint with a path and a trailing slash", async () => {
    const inspector = create({ endpoint: api.url + "/proxy/" });
    inspector.trackSchemaFromEvent("A", {});
    await inspector.flush();
    expect(api.requests[0].path).toBe("/proxy/inspector/v1/track");
  });

  test("makes no request with a null endpoint", async () => {
    const fetchSpy = jest.spyOn(globalThis, "fetch").mockRejectedValue(new Error("offline"));
    const inspector = create({ env: "dev", endpoint: null });
    expect(await inspector.trackSchemaFromEvent("A", { a: 1 })).toHaveLength(1);
    expect(await inspector.flush()).toBe(true);
    expect(fetchSpy).not.toHaveBeenCalled();
  });

  test("keeps settings with their instance, and shows the newest one's in the statics", async () => {
    const older = create({ env: "dev" });
    const newer = create();
    expect([AvoInspector.batchSize, AvoInspector.batchFlushSeconds]).toEqual([30, 30]);
    older.setBatchSize(2);
    older.enableLogging(true);
    expect([AvoInspector.batchSize, AvoInspector.shouldLog]).toEqual([30, false]);

    newer.trackSchemaFromEvent("newer", {});
    older.trackSchemaFromEvent("older", {});
    AvoInspector.batchSize = 1;
    await eventually(() => expect(api.names()).toEqual(["newer"]));
    await sleep(50);
    expect(api.names()).toEqual(["newer"]);
  });

  test("raises a batch size below 1, and ignores one that is no number", () => {
    const inspector = create();
    inspector.setBatchSize(-4);
    inspector.setBatchSize("9");
    inspector.setBatchFlushSeconds(NaN);
    expect([AvoInspector.batchSize, AvoInspector.batchFlushSeconds]).toEqual([1, 30]);
    expect(output.warn).toHaveLength(2);
  });

  test("stores JSON through avoStorage", () => {
    create();
    const { avoStorage } = AvoInspector;
    avoStorage.setItem("k", { a: [0] });
    expect(avoStorage.getItem("k")).toEqual({ a: [0] });
    avoStorage.removeItem("k");
    expect(avoStorage.getItem("k")).toBeNull();
  });

  test.each([undefined, null, "", " ", 7, {}])("logs one error for the name %p", async (name) => {
    const inspector = create();
    expect(await inspector.trackSchemaFromEvent(name, { a: 1 })).toEqual([]);
    await inspector.flush();
    expect(output.error).toHaveLength(1);
    expect(api.requests).toEqual([]);
  });

  test("queues a ready schema, but not values passed in its place", async () => {
    const inspector = create();
    const schema = [{ propertyName: "a", propertyType: "int" }];
    expect(await inspector.trackSchema("A", schema)).toBeUndefined();
    expect(await inspector.trackSchema("B", { mail: "s3cret" })).toBeUndefined();
    await inspector.flush();
    expect(api.events).toMatchObject([{ eventName: "A", eventProperties: schema }]);
    expect(output.error).toHaveLength(1);
  });

  test("carries on with a console that throws", async () => {
    console.log.mockImplementation(() => {
      throw new Error("no logging here");
    });
    const inspector = create({ env: "dev" });
    await inspector.trackSchemaFromEvent("A", {});
    await inspector.flush();
    expect(api.names()).toEqual(["A"]);
  });
}
