/** @jest-environment ./src/__tests__/helpers/jsdomWithFetch.cjs */
import { AvoStreamId } from "../../../dist/index";
import { entries, useSdk } from "../helpers/sdk";
import { eventually, numbered, sleep } from "../helpers/wait";
import legacyEvents from "../vectors/event.json";

const HOUR = 3_600_000;
const queueKeys = () =>
  Object.keys(localStorage)
    .filter((key) => key.includes("Queue"))
    .sort();
const storedNames = () =>
  queueKeys().flatMap((key) => JSON.parse(localStorage[key]).events.map((each) => each.eventName));

describe.each(entries)("%s", (name, entry) => {
  const { api, output, create } = useSdk(entry);

  async function trackAndFlush(options, names = ["A"]) {
    const inspector = create(options);
    for (const each of names) inspector.trackSchemaFromEvent(each, { mail: "s3cret" });
    await inspector.flush();
    return inspector;
  }

  test.each([
    [5, 3, false],
    [5, 1, true],
    [3, 3, true],
  ])("a stream id %i h old and idle for %i h is kept: %p", async (age, idle, isKept) => {
    localStorage.AvoInspectorStreamId_b = '"old"';
    localStorage.AvoInspectorStreamIdCreatedAt_b = Date.now() - age * HOUR;
    localStorage.AvoInspectorStreamIdLastActivityAt_b = Date.now() - idle * HOUR;
    await trackAndFlush({ suffix: "_b" });
    const [{ streamId }] = api.events;
    expect(streamId === "old").toBe(isKept);
    expect(JSON.parse(localStorage.AvoInspectorStreamId_b)).toBe(streamId);
    expect(AvoStreamId.streamId === streamId).toBe(name === "full");
  });

  test("starts a new stream on a page that sat idle, but not on a busy one", async () => {
    const start = Date.now();
    const inspector = create();
    for (const hours of [0, 1.5, 3, 4.5, 7]) {
      jest.spyOn(Date, "now").mockReturnValue(start + hours * HOUR);
      inspector.trackSchemaFromEvent("A", {});
    }
    await inspector.flush();
    const ids = api.events.map((event) => event.streamId);
    expect(ids.map((id) => id === ids[0])).toEqual([true, true, true, true, false]);
  });

  test("neither reads nor writes storage with persist: false", async () => {
    const spies = ["getItem", "setItem", "removeItem"].map((key) =>
      jest.spyOn(Storage.prototype, key),
    );
    await (await trackAndFlush({ persist: false })).destroy();
    expect(api.names()).toEqual(["A"]);
    for (const spy of spies) expect(spy).not.toHaveBeenCalled();
  });

  test("leaves 3.x's queue alone with a null endpoint", async () => {
    localStorage.AvoInspectorEvents = JSON.stringify(legacyEvents);
    await (await trackAndFlush({ endpoint: null })).destroy();
    expect(JSON.parse(localStorage.AvoInspectorEvents)).toEqual(legacyEvents);
    expect(queueKeys()).toEqual([]);
  });

  test("keeps storage off the track call, and saves many events in one write", async () => {
    const inspector = create();
    const setItem = jest.spyOn(Storage.prototype, "setItem");
    for (const each of numbered(20)) inspector.trackSchemaFromEvent(each, { mail: "s3cret" });
    expect(setItem).not.toHaveBeenCalled();
    await eventually(() => expect(storedNames()).toEqual(numbered(20)));
    expect(setItem).toHaveBeenCalledTimes(1);
    expect(JSON.stringify({ ...localStorage })).not.toContain("s3cret");
    await inspector.flush();
    expect(queueKeys()).toEqual([]);
  });

  test("opens a queue in format 1", async () => {
    const key = `AvoInspectorQueueV1:${api.url}:0b6c1c1e-5f0a-4c55-8f5e-2f4f6f0f9a11_b`;
    localStorage[key] = JSON.stringify({ leaseEnd: 0, events: legacyEvents });
    await create({ suffix: "_b" }).flush();
    expect(api.events).toEqual(legacyEvents);
    expect(queueKeys()).toEqual([]);
  });

  test("adopts no queue of another suffix or endpoint", async () => {
    api.answer = () => ({ status: 503 });
    await (await trackAndFlush({ suffix: "_b" })).destroy();
    await (await trackAndFlush({ endpoint: api.url + "/other" })).destroy();
    api.answer = () => ({});
    await create().flush();
    expect(api.events).toEqual([]);
    expect(storedNames()).toEqual(["A", "A"]);
  });

  test("stores in chunks of 50 kB, whose keys sort as their events do", async () => {
    api.answer = () => ({ status: 503 });
    await (await trackAndFlush({}, numbered(1200))).destroy();
    expect([storedNames(), output.warn]).toEqual([numbered(1200), []]);
    const sizes = queueKeys().map((key) => Math.ceil(localStorage[key].length / 1000 - 0.1));
    expect(new Set(sizes.slice(1))).toEqual(new Set([50]));
  });

  test("stores the newest 1 MB, also of events that are larger than a chunk", async () => {
    api.answer = () => ({ status: 503 });
    const names = numbered(30, "x".repeat(50_000));
    await (await trackAndFlush({}, names)).destroy();
    expect(storedNames()).toEqual(names.slice(-19));
  });

  test("stores at most 1 MB for all instances together", async () => {
    api.answer = () => ({ status: 503 });
    for (const suffix of "abcde") await (await trackAndFlush({ suffix }, numbered(1000))).destroy();
    const size = Object.entries(localStorage).flat().join("").length;
    expect(size).toBeGreaterThan(900_000);
    expect(size).toBeLessThanOrEqual(1e6);
  });

  test("takes one chunk of an inherited queue at a time, and sends it in order", async () => {
    api.answer = () => ({ status: 503 });
    await (await trackAndFlush({}, numbered(1000))).destroy();
    const keys = queueKeys();
    const inspector = create();
    for (const each of numbered(3, "new")) {
      inspector.trackSchemaFromEvent(each, {});
      await eventually(() => expect(storedNames()).toContain(each));
    }
    const untouched = keys.filter((key) => key in localStorage);
    api.answer = () => ({});
    // A request that is already under way may still fail.
    while (!(await inspector.destroy()));
    expect(api.names().filter((each) => each[0] === "e")).toEqual(numbered(1000));
    expect(api.names().filter((each) => each[0] === "n")).toEqual(numbered(3, "new"));
    expect(untouched.length).toBeGreaterThanOrEqual(keys.length - 1);
  });

  test("removes its events, inherited ones and the stream id when it discards", async () => {
    api.answer = () => ({ status: 503 });
    const other = await trackAndFlush({ suffix: "_other" }, ["other"]);
    await Promise.all([other.destroy(), (await trackAndFlush({}, ["inherited"])).destroy()]);
    const inspector = await trackAndFlush();
    const requests = api.requests.length;
    await inspector.destroy({ discard: true });
    inspector.trackSchemaFromEvent("late", {});
    if (name === "full") expect(AvoStreamId.streamId).toBe("unknown");
    expect(Object.keys(localStorage).filter((key) => !key.endsWith("_other"))).toEqual([]);
    expect([storedNames(), api.requests.length]).toEqual([["other"], requests]);
  });

  test("does not touch localStorage with a null endpoint", async () => {
    const getter = jest.spyOn(window, "localStorage", "get");
    await (await trackAndFlush({ endpoint: null, env: "dev" })).destroy();
    expect(getter).not.toHaveBeenCalled();
  });

  test("comes to rest beside another failing instance, and wakes when it comes online", async () => {
    jest.useFakeTimers();
    const fetchSpy = jest.spyOn(globalThis, "fetch").mockRejectedValue(new TypeError("blocked"));
    for (const each of "AB") create().trackSchemaFromEvent(each, {});
    await jest.runAllTimersAsync();
    fetchSpy.mockRestore();
    jest.useRealTimers();
    dispatchEvent(new Event("online"));
    await eventually(() => expect(api.names().sort()).toEqual(["A", "B"]));
  });

  test("stores the newest events that fit in a nearly full storage", async () => {
    localStorage.filler = "x".repeat(4_990_000);
    api.answer = () => ({ status: 503 });
    await (await trackAndFlush({}, numbered(100))).destroy();
    expect(storedNames()).toEqual(numbered(100).slice(-21));
  });

  test("loses nothing when the app clears storage", async () => {
    const inspector = create();
    inspector.trackSchemaFromEvent("A", {});
    await eventually(() => expect(storedNames()).toEqual(["A"]));
    localStorage.clear();
    await inspector.flush();
    expect(api.names()).toEqual(["A"]);
  });

  test("keeps a copy of the newest 100 kB, and has it back as soon as a request fails", async () => {
    api.answer = () => ({ status: 503 });
    await trackAndFlush({}, numbered(1000));
    const names = storedNames();
    expect(names).toEqual(numbered(1000).slice(-names.length));
    expect(localStorage[queueKeys()[0]].length).toBeGreaterThan(99_000);
    expect(localStorage[queueKeys()[0]].length).toBeLessThan(100_100);
  });

  test.each([1, 3])(
    "flushes all that a hidden page has moved to storage, %i times at once",
    async (count) => {
      jest.spyOn(document, "visibilityState", "get").mockReturnValue("hidden");
      const inspector = create();
      for (const each of numbered(450)) inspector.trackSchemaFromEvent(each, {});
      dispatchEvent(new Event("visibilitychange"));
      expect(storedNames()).toHaveLength(350);
      const flush = async () => [await inspector.flush(), api.events.length];
      expect(await Promise.all(Array.from({ length: count }, flush))).toEqual(
        Array(count).fill([true, 450]),
      );
      expect([api.names().sort(), storedNames()]).toEqual([numbered(450).sort(), []]);
    },
  );

  test("sends what it stored in an outage when the browser comes online", async () => {
    api.answer = () => ({ status: 503 });
    const inspector = await trackAndFlush();
    for (let i = 0; i < 2; i++) await inspector.flush();
    dispatchEvent(new Event("beforeunload"));
    expect(JSON.parse(localStorage[queueKeys()[0]]).leaseEnd).toBe(0);
    api.answer = () => ({});
    dispatchEvent(new Event("online"));
    await eventually(() => expect(api.names()).toEqual(["A"]));
  });

  test("moves what its crash copy cannot hold to storage during an outage", async () => {
    api.answer = () => ({ status: 503 });
    await trackAndFlush({}, numbered(1000));
    await eventually(() => expect(storedNames()).toEqual(numbered(1000)));
  });

  if (name === "full") {
    test("keeps a crash copy of an event that waits for its spec, until it is sent", async () => {
      let answer;
      api.spec = () => ({ body: "null", wait: new Promise((resolve) => (answer = resolve)) });
      entry.AvoInspector.networkTimeout = 20_000;
      const inspector = create({ env: "staging" });
      inspector.trackSchemaFromEvent("A", {});
      await eventually(() => expect(storedNames()).toEqual(["A"]));
      answer();
      expect(await inspector.flush()).toBe(true);
      expect([api.names(), storedNames()]).toEqual([["A"], []]);
    });
  }

  test("hands over even during an outage if it has no storage", async () => {
    api.answer = () => ({ status: 503 });
    await trackAndFlush({ persist: false });
    const fetchSpy = jest.spyOn(globalThis, "fetch");
    dispatchEvent(new Event("beforeunload"));
    expect(fetchSpy.mock.calls.map(([, request]) => request.keepalive)).toEqual([true]);
  });

  test("makes no further request after a destroy that failed without storage", async () => {
    api.answer = () => ({ status: 503 });
    await (await trackAndFlush({ persist: false })).destroy();
    await sleep(200);
    expect(api.requests).toHaveLength(2);
  });

  test("sends what it stored for an unload that did not happen", async () => {
    jest.spyOn(navigator, "onLine", "get").mockReturnValue(false);
    create().trackSchemaFromEvent("A", {});
    await Promise.resolve();
    dispatchEvent(new Event("beforeunload"));
    expect([storedNames(), api.requests]).toEqual([["A"], []]);
    await eventually(() => expect(api.names()).toEqual(["A"]), 5);
  });

  test("gives false from a flush after a destroy that had to store its events", async () => {
    api.answer = () => ({ status: 503 });
    const inspector = await trackAndFlush();
    expect([await inspector.destroy(), await inspector.flush()]).toEqual([false, false]);
  });

  test("leaves alone what a live tab of 3.x stores after our start", async () => {
    const inspector = await trackAndFlush();
    localStorage.AvoInspectorEvents = JSON.stringify(legacyEvents);
    await inspector.flush();
    expect(api.names()).toEqual(["A"]);
    expect(JSON.parse(localStorage.AvoInspectorEvents)).toEqual(legacyEvents);
  });

  describe("over minutes", () => {
    let sent;
    const pass = (seconds) => jest.advanceTimersByTimeAsync(seconds * 1000);
    const keyOf = (id) => `AvoInspectorQueueV1:${api.url}:${id.repeat(36)}`;
    const storeQueue = (leaseEnd) =>
      (localStorage[keyOf("1")] = JSON.stringify({ leaseEnd, events: [{ eventName: "left" }] }));

    /** An instance that is past its first batch, which waits for only a second. */
    async function createWarm() {
      const inspector = await trackAndFlush();
      sent = [];
      return inspector;
    }

    beforeEach(() => {
      sent = [];
      jest.useFakeTimers({ doNotFake: ["nextTick", "queueMicrotask"] });
      jest.spyOn(globalThis, "CompressionStream").mockImplementation(() => ({}));
      jest.spyOn(globalThis, "fetch").mockImplementation(async (_, { body }) => {
        sent.push(...JSON.parse(body).map((event) => event.eventName));
        return { status: 200, json: async () => ({}) };
      });
    });

    test.each([
      [120, 58],
      [3600, 900],
    ])("with a flush time of %i s, survives a clear() after %i s", async (flushTime, wait) => {
      const inspector = await createWarm();
      inspector.setBatchFlushSeconds(flushTime);
      for (const each of numbered(5)) inspector.trackSchemaFromEvent(each, {});
      await pass(wait);
      localStorage.clear();
      inspector.trackSchemaFromEvent("last", {});
      await pass(flushTime);
      expect(sent).toEqual([...numbered(5), "last"]);
    });

    test("stores its copy again after a clear(), and sends on time with no further call", async () => {
      const inspector = await createWarm();
      inspector.setBatchFlushSeconds(120);
      inspector.trackSchemaFromEvent("A", {});
      await pass(5);
      localStorage.clear();
      await pass(1);
      expect(storedNames()).toEqual(["A"]);
      await pass(120);
      expect(sent).toEqual(["A"]);
    });

    test.each([24, -24])("flushes after a test has moved the date by %i hours", async (hours) => {
      const inspector = await createWarm();
      inspector.trackSchemaFromEvent("A", {});
      await pass(1);
      jest.setSystemTime(Date.now() + hours * HOUR);
      expect([await inspector.flush(), sent]).toEqual([true, ["A"]]);
    });

    test("sends its first batch after a second, and the next after the flush time", async () => {
      const inspector = create();
      inspector.trackSchemaFromEvent("A", {});
      await pass(1);
      inspector.trackSchemaFromEvent("B", {});
      await pass(29);
      expect(sent).toEqual(["A"]);
      await pass(1);
      expect(sent).toEqual(["A", "B"]);
    });

    test("keeps what it takes from storage in its crash copy until the API answers", async () => {
      fetch.mockImplementationOnce(() => new Promise(() => {}));
      storeQueue(0);
      create().trackSchemaFromEvent("B", {});
      await pass(5);
      expect(fetch.mock.calls.map(([, request]) => request.keepalive)).toEqual([false]);
      expect([queueKeys().length, storedNames().sort()]).toEqual([1, ["B", "left"]]);
      await pass(20);
      expect([sent.sort(), storedNames()]).toEqual([["B", "left"], []]);
    });

    test("renews its lease, so that a later page leaves its waiting events alone", async () => {
      const inspector = await createWarm();
      inspector.setBatchFlushSeconds(300);
      inspector.trackSchemaFromEvent("A", {});
      await pass(200);
      create();
      await pass(90);
      expect(sent).toEqual([]);
      await pass(20);
      expect(sent).toEqual(["A"]);
    });

    test("adopts within a minute a queue that was stored under a clock far ahead", async () => {
      storeQueue(Date.now() + 14 * 24 * HOUR);
      create();
      await pass(60);
      expect(sent).toEqual(["left"]);
    });

    test("makes no request for a backlog on a page that only redirects", async () => {
      storeQueue(0);
      create().trackSchemaFromEvent("A", {});
      await pass(0.5);
      dispatchEvent(new Event("pagehide"));
      expect([sent, storedNames().sort()]).toEqual([[], ["A", "left"]]);
    });

    test("sends a backlog although the page is hidden while it waits to", async () => {
      storeQueue(0);
      create();
      await pass(0.5);
      jest.spyOn(document, "visibilityState", "get").mockReturnValue("hidden");
      dispatchEvent(new Event("visibilitychange"));
      await pass(3);
      expect(sent).toEqual(["left"]);
    });

    test("sends what it has adopted within a second, whatever the batch size becomes", async () => {
      storeQueue(0);
      create().setBatchSize(50);
      await pass(1);
      expect(sent).toEqual(["left"]);
    });
  });

  test("lets a test run its fake timers dry", async () => {
    jest.useFakeTimers();
    jest.spyOn(globalThis, "fetch").mockResolvedValue({ status: 200, json: async () => ({}) });
    create().trackSchemaFromEvent("A", {});
    await Promise.resolve();
    jest.runAllTimers();
    await jest.runAllTimersAsync();
    expect(fetch).toHaveBeenCalledTimes(1);
  });

  test("lets a test run its fake timers dry while an event waits behind a request", async () => {
    jest.useFakeTimers();
    jest.spyOn(globalThis, "fetch").mockResolvedValue({ status: 200, json: async () => ({}) });
    const inspector = create();
    inspector.setBatchSize(1);
    for (const each of "AB") await inspector.trackSchemaFromEvent(each, {});
    jest.runAllTimers();
    await jest.runAllTimersAsync();
    expect(fetch).toHaveBeenCalledTimes(2);
  });

  test("leaves no timer or listener behind after destroy", async () => {
    jest.useFakeTimers();
    jest.spyOn(globalThis, "fetch").mockRejectedValue(new TypeError("offline"));
    const added = jest.spyOn(window, "addEventListener");
    const removed = jest.spyOn(window, "removeEventListener");
    const inspector = create();
    inspector.trackSchemaFromEvent("A", {});
    expect(await inspector.destroy()).toBe(false);
    expect(jest.getTimerCount()).toBe(0);
    expect(added).toHaveBeenCalled();
    // Adding the same listener again does nothing.
    expect(removed.mock.calls).toEqual(expect.arrayContaining(added.mock.calls));
    expect(storedNames()).toEqual(["A"]);
  });

  test("does not open DOM nodes or the window", async () => {
    const node = Object.assign(document.createElement("a"), { reactFiber: { state: 1 } });
    const schema = await create().extractSchema({ node, window, document });
    expect(schema.map((each) => [each.propertyType, each.children])).toEqual(
      Array(3).fill(["object", []]),
    );
  });
});
