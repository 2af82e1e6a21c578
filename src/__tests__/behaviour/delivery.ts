import { listenOnLoopback } from "../helpers/api";
import { eventually, numbered, sleep } from "../helpers/wait";

export function delivery({ name, AvoInspector, api, output, create }) {
  function track(names, inspector = create()) {
    for (const name of names) inspector.trackSchemaFromEvent(name, { a: 1 });
    return inspector;
  }

  test("waits for a full batch, and leaves the rest for the next", async () => {
    const inspector = create();
    for (const name of numbered(35)) await inspector.trackSchemaFromEvent(name, {});
    await eventually(() => expect(api.events).toHaveLength(30));
    await sleep(100);
    expect(api.names()).toEqual(numbered(30));
  });

  test("sends after the flush time, with no further call", async () => {
    track(["A"]).setBatchFlushSeconds(0.05);
    await eventually(() => expect(api.names()).toEqual(["A"]));
  });

  test("never sends on time with an endless flush time", async () => {
    track(["A"]).setBatchFlushSeconds(Infinity);
    await sleep(100);
    expect(api.requests).toEqual([]);
  });

  test("sends 5,000 events from one loop in order, 100 at a time, one request at a time", async () => {
    let open = 0;
    let mostOpen = 0;
    api.answer = () => {
      mostOpen = Math.max(mostOpen, ++open);
      return { wait: sleep(2).then(() => open--) };
    };
    expect(await track(numbered(5000)).flush()).toBe(true);
    expect(api.names()).toEqual(numbered(5000));
    expect(api.requests).toHaveLength(50);
    expect(mostOpen).toBe(1);
  });

  test("gzips bodies from 1,024 bytes, counted in bytes", async () => {
    await track(["A"]).flush();
    await track(["名".repeat(300)]).flush();
    expect(
      api.requests.map(({ headers }) => [headers["content-type"], headers["content-encoding"]]),
    ).toEqual([
      ["text/plain", undefined],
      ["text/plain", "gzip"],
    ]);
    expect(api.names()[1]).toBe("名".repeat(300));
  });

  test("sends plain text where gzip fails", async () => {
    jest.spyOn(globalThis, "CompressionStream").mockImplementation(() => ({}));
    expect(await track(numbered(10)).flush()).toBe(true);
    expect(api.requests[0].headers["content-encoding"]).toBeUndefined();
  });

  test("sends an event that is larger than a batch may be", async () => {
    const names = ["A", "x".repeat(1_200_000), "B"];
    expect(await track(names).flush()).toBe(true);
    expect(api.names().sort()).toEqual(names.sort());
  });

  test("samples new events at the rate that the API gives", async () => {
    api.answer = () => ({ body: '{"samplingRate":0.5}' });
    const inspector = track(["first"]);
    await inspector.flush();
    const random = jest.spyOn(Math, "random").mockReturnValue(0.6);
    expect(await inspector.trackSchemaFromEvent("out", { a: 1 })).toHaveLength(1);
    random.mockReturnValue(0.4);
    await track(["in"], inspector).flush();
    expect(api.events).toMatchObject([
      { eventName: "first", samplingRate: 1 },
      { eventName: "in", samplingRate: 0.5 },
    ]);
  });

  test.each(["", "<html>", "null", '{"samplingRate":"0"}', '{"samplingRate":-1}'])(
    "counts a 200 with the body %p as delivered, at the same rate",
    async (body) => {
      api.answer = () => ({ body });
      const inspector = track(["A"]);
      expect(await inspector.flush()).toBe(true);
      await track(["B"], inspector).flush();
      expect(api.events.map((event) => event.samplingRate)).toEqual([1, 1]);
    },
  );

  test.each([{ status: 408 }, { status: 429 }, { status: 503 }, "drop"])(
    "keeps a batch after %p, and resends it unchanged",
    async (answer) => {
      api.answer = () => answer;
      const inspector = track(["A"]);
      expect(await inspector.flush()).toBe(false);
      api.answer = () => ({});
      expect(await inspector.flush()).toBe(true);
      expect(api.events).toEqual(api.requests[0].events);
    },
  );

  test("keeps a refused batch from blocking later events", async () => {
    api.answer = (events) => ({ status: events[0].eventName === "bad" ? 400 : 200 });
    const inspector = track(["bad"]);
    expect(await inspector.flush()).toBe(false);
    expect(await track(["good"], inspector).flush()).toBe(true);
    expect(api.names()).toEqual(["good"]);
    expect(output.warn).toEqual([[expect.stringContaining("400")]]);
  });

  test.each(["flush", "destroy"])("tells the next %s once of a refused batch", async (method) => {
    api.answer = () => ({ status: 400 });
    const inspector = track(numbered(30));
    await eventually(() => expect(output.warn).toHaveLength(1));
    api.answer = () => ({});
    globalThis.dispatchEvent?.(new Event("online"));
    await sleep(50);
    expect([await inspector[method](), await inspector.flush()]).toEqual([false, true]);
  });

  test("tells the next flush once that the queue overflowed", async () => {
    const inspector = track(numbered(10_001));
    expect([await inspector.flush(), await inspector.flush()]).toEqual([false, true]);
  });

  test("ends a flush after networkTimeout, and still hears the answer", async () => {
    AvoInspector.networkTimeout = 20;
    let answer;
    api.answer = () => ({ wait: new Promise((resolve) => (answer = resolve)) });
    const inspector = track(["A"]);
    expect(await inspector.flush()).toBe(false);
    await eventually(() => answer());
    AvoInspector.networkTimeout = 0;
    expect(await inspector.flush()).toBe(true);
    expect(api.names()).toEqual(["A"]);
  });

  test("takes an endless networkTimeout as no limit", async () => {
    AvoInspector.networkTimeout = Infinity;
    api.answer = () => ({ wait: sleep(50) });
    expect(await track(["A"]).flush()).toBe(true);
  });

  test("survives a fetch that throws", async () => {
    const fetchSpy = jest.spyOn(globalThis, "fetch").mockImplementation(() => {
      throw new Error("blocked");
    });
    const inspector = track(["A"]);
    expect(await inspector.flush()).toBe(false);
    fetchSpy.mockRestore();
    expect(await inspector.flush()).toBe(true);
  });

  test("doubles its wait from 1 s to 60 s, whatever is tracked meanwhile", async () => {
    jest.useFakeTimers({ doNotFake: ["nextTick", "queueMicrotask"] });
    const times = [];
    jest.spyOn(globalThis, "CompressionStream").mockImplementation(() => ({}));
    jest.spyOn(globalThis, "fetch").mockImplementation(async () => {
      times.push(Date.now());
      return { status: 503, json: async () => ({}) };
    });
    const inspector = create();
    inspector.setBatchSize(1);
    for (let second = 0; second < 240; second++) {
      track(["A"], inspector);
      await jest.advanceTimersByTimeAsync(1000);
    }
    const waits = times.slice(1).map((time, index) => time - times[index]);
    expect(waits.length).toBeGreaterThan(7);
    waits.forEach((wait, index) => {
      expect(wait).toBeGreaterThanOrEqual(Math.min(1000 * 2 ** index, 60_000));
      expect(wait).toBeLessThanOrEqual(Math.min(1500 * 2 ** index, 60_000));
    });
  });

  test.each([
    ["a track call", (inspector) => track(["B"], inspector)],
    ["flush()", (inspector) => inspector.flush()],
  ])("stops retrying on an idle page, until %s", async (_, wake) => {
    jest.useFakeTimers({ doNotFake: ["nextTick", "queueMicrotask"] });
    const fetchSpy = jest.spyOn(globalThis, "fetch").mockRejectedValue(new TypeError("blocked"));
    const start = Date.now();
    const inspector = track(["A"]);
    await jest.runAllTimersAsync();
    const attempts = fetchSpy.mock.calls.length;
    expect(attempts).toBe(10);
    expect((Date.now() - start) / 60_000).toBeCloseTo(3.5, -0.3);

    wake(inspector);
    await jest.runAllTimersAsync();
    expect(fetchSpy.mock.calls.length).toBeGreaterThan(attempts + 5);
    fetchSpy.mockRestore();
    jest.useRealTimers();
    expect(await inspector.destroy()).toBe(true);
    expect(api.names()[0]).toBe("A");
  });

  test("has no timer while it is idle", async () => {
    jest.useFakeTimers({ doNotFake: ["nextTick", "queueMicrotask"] });
    jest.spyOn(globalThis, "fetch").mockResolvedValue({ status: 200, json: async () => ({}) });
    const inspector = create();
    expect(jest.getTimerCount()).toBe(0);
    await track(["A"], inspector).flush();
    expect(jest.getTimerCount()).toBe(0);
  });

  test("sends a refused gzip again as text, and stays with text", async () => {
    const realFetch = fetch;
    const encodings = [];
    jest.spyOn(globalThis, "fetch").mockImplementation(async (url, request) => {
      encodings.push(request.headers["Content-Encoding"]);
      return typeof request.body === "string"
        ? realFetch(url, request)
        : new Response("", { status: 400 });
    });
    const inspector = create();
    for (const prefix of "ab")
      expect(await track(numbered(17, prefix), inspector).flush()).toBe(true);
    expect(api.events).toHaveLength(34);
    expect([encodings, output.warn]).toEqual([["gzip", undefined, undefined], []]);
  });

  test.each([{ status: 503 }, "drop"])(
    "gzips a retry after %p, and later batches",
    async (answer) => {
      api.answer = () => answer;
      const inspector = track(numbered(10));
      await inspector.flush();
      api.answer = () => ({});
      await inspector.flush();
      await track(numbered(10), inspector).flush();
      const encodings = api.requests.map(({ headers }) => headers["content-encoding"]);
      expect([encodings[0], ...encodings.slice(-2)]).toEqual(["gzip", "gzip", "gzip"]);
    },
  );

  describe.each([
    ["refuses to connect", () => Promise.reject(new TypeError("Failed to fetch"))],
    ["stays silent", () => new Promise(() => {})],
  ])("with an endpoint that %s", (_, reply) => {
    test.each([
      ["dev", name === "full" ? 1 : 0],
      ["staging", 0],
      ["prod", 0],
    ])("in %s, gives %i warnings that name it", async (env, count) => {
      jest.useFakeTimers({ doNotFake: ["nextTick", "queueMicrotask"] });
      const fetchSpy = jest.spyOn(globalThis, "fetch").mockImplementation(reply);
      const inspector = create({ env });
      await inspector.trackSchema("A", []);
      await jest.advanceTimersByTimeAsync(120_000);
      expect(fetchSpy.mock.calls.length).toBeGreaterThan(3);
      expect(output.warn).toEqual(Array(count).fill([expect.stringContaining(api.url)]));
      await inspector.destroy({ discard: true });
    });
  });

  test.each([301, 302, 303])("does not count a %i as delivered", async (status) => {
    const moved = await listenOnLoopback(({ url }, response) =>
      response
        .writeHead(url === "/new" ? 200 : status, { Location: "/new" })
        .end('{"samplingRate":0}'),
    );
    const inspector = track(["A"], create({ endpoint: moved.url }));
    expect(await inspector.flush()).toBe(false);
    expect(await track(["B"], inspector).flush().finally(moved.close)).toBe(false);
    expect(output.warn).toEqual([[expect.stringContaining("redirect")]]);
  });

  test.each(['{"ok":false}', '{"success":false}'])(
    "takes a 200 with %s as a refusal",
    async (body) => {
      api.answer = () => ({ body });
      const inspector = track(numbered(10));
      expect(await inspector.flush()).toBe(false);
      await inspector.flush();
      expect([api.requests.length, output.warn.length]).toEqual([1, 1]);
    },
  );

  test.each([400, 503])("takes no sampling rate from a %i", async (status) => {
    api.answer = () => ({ status, body: '{"samplingRate":0}' });
    const inspector = track(["A"]);
    await inspector.flush();
    api.answer = () => ({});
    await track(["B"], inspector).flush();
    expect(api.events.at(-1)).toMatchObject({ eventName: "B", samplingRate: 1 });
  });

  test("keeps the wire format where arrays have a toJSON", async () => {
    const inspector = create();
    Object.defineProperty(Array.prototype, "toJSON", { value: () => "[…]", configurable: true });
    inspector.trackSchemaFromEvent("A", { list: [1] });
    delete Array.prototype.toJSON;
    await inspector.flush();
    expect(api.events[0].eventProperties).toEqual([
      { propertyName: "list", propertyType: "list", children: ["int"] },
    ]);
  });

  test.each(["prod", "dev"])("sends nothing at all when it discards, in %s", async (env) => {
    const inspector = track(numbered(40), create({ env }));
    expect(await inspector.destroy({ discard: true })).toBe(false);
    await sleep(100);
    expect([api.requests, api.specRequests]).toEqual([[], []]);
  });

  test("warns once of track calls after destroy, and does not log them as tracked", async () => {
    const inspector = create({ env: "dev" });
    await inspector.destroy();
    for (const name of "AB")
      expect(await inspector.trackSchemaFromEvent(name, { a: 1 })).toHaveLength(1);
    expect([output.log, output.warn]).toEqual([[], [[expect.stringContaining("destroyed")]]]);
  });

  test("keeps the newest 10,000 events, with one warning", async () => {
    api.answer = () => ({ status: 503 });
    const inspector = track(numbered(10_050));
    await inspector.flush();
    api.answer = () => ({});
    await inspector.flush();
    expect(api.names().sort()).toEqual(numbered(10_050).slice(50).sort());
    expect(output.warn).toEqual([[expect.stringContaining("oldest")]]);
  });

  test("ends a flush although the clock jumps while a batch is being gzipped", async () => {
    const inspector = create();
    const names = numbered(20);
    for (const name of names) inspector.trackSchemaFromEvent(name, {});
    inspector.flush();
    jest.spyOn(Date, "now").mockReturnValue(Date.now() + 60_000);
    inspector.trackSchemaFromEvent("last", {});
    expect(await inspector.flush()).toBe(true);
    expect(new Set(api.names())).toEqual(new Set([...names, "last"]));
  });

  test("ends a flush although events keep coming", async () => {
    const inspector = create();
    api.answer = () => {
      track(["more"], inspector);
      return {};
    };
    expect(await track(["A"], inspector).flush()).toBe(true);
  });

  test.each(["flush", "destroy"])(
    "tries again on %s after a destroy that failed",
    async (method) => {
      api.answer = () => ({ status: api.requests.length > 1 ? 200 : 503 });
      const inspector = track(["A"]);
      expect([await inspector.destroy(), await inspector[method]()]).toEqual([false, true]);
      expect(api.names()).toEqual(["A"]);
    },
  );

  test("flushes on destroy, and sends nothing afterwards", async () => {
    const inspector = track(["A"]);
    const destroyed = inspector.destroy();
    track(["B"], inspector);
    expect(await destroyed).toBe(true);
    await track(numbered(40), inspector).flush();
    expect(api.names()).toEqual(["A"]);
  });
}
