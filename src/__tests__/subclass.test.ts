import { entries, useSdk } from "./helpers/sdk";

describe.each(entries)("%s", (_, { AvoInspector }) => {
  class Analytics extends AvoInspector {
    storage = new Map();
    settings = { theme: "dark" };
    batcher = null;
    devTools = true;
    t = (text) => text;

    track(name, properties) {
      return this.trackSchemaFromEvent(name, properties);
    }
  }
  const { api, create, output } = useSdk({ AvoInspector: Analytics });

  test("a subclass can have its own track method, and fields of any usual name", async () => {
    const analytics = create();
    analytics.setBatchSize(5);
    expect(await analytics.track("A", { a: 1 })).toEqual(await analytics.extractSchema({ a: 1 }));
    await analytics.trackSchema("B", []);
    expect(await analytics.destroy()).toBe(true);
    expect(api.names()).toEqual(["A", "B"]);
    expect(analytics.settings).toEqual({ theme: "dark" });
    expect(output.error).toEqual([]);
  });

  test("an instance has no other names than its public ones, and one of its own", () => {
    const options = { apiKey: "key", env: "staging", version: "1", endpoint: null };
    expect(Object.keys(new AvoInspector(options))).toEqual([
      "environment",
      "apiKey",
      "version",
      "_avoParts",
    ]);
  });
});
