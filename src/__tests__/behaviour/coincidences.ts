import { eventually, numbered, sleep } from "../helpers/wait";

/** Two things at once, each of which delivery survives alone. */
export function coincidences({ AvoInspector, api, create }) {
  function track(names, inspector = create()) {
    for (const name of names) inspector.trackSchemaFromEvent(name, { a: 1 });
    return inspector;
  }

  /** For waits too long to sit through. `reply` gives a status or a response, or never settles. */
  function useFakeTime(reply = async () => 200) {
    const requests = [];
    jest.useFakeTimers({ doNotFake: ["nextTick", "queueMicrotask"] });
    jest.spyOn(globalThis, "CompressionStream").mockImplementation(() => ({}));
    jest.spyOn(globalThis, "fetch").mockImplementation(async (_, { body, signal }) => {
      const names = JSON.parse(body).map((event) => event.eventName);
      requests.push({ names, signal, at: performance.now() });
      const answer = await reply();
      const { status = answer, headers, body: json = {} } = answer;
      return { status, headers: new Map(Object.entries(headers ?? {})), json: async () => json };
    });
    return { requests, sent: () => requests.flatMap(({ names }) => names) };
  }
  const pass = (seconds) => jest.advanceTimersByTimeAsync(seconds * 1000);
  const after = (seconds) => () =>
    new Promise((resolve) => setTimeout(resolve, seconds * 1000, 200));

  test("sends what is tracked while a flush waits for its answer", async () => {
    api.answer = () => ({ wait: sleep(100) });
    const inspector = track(["A"]);
    inspector.flush();
    await eventually(() => expect(api.events).toHaveLength(1));
    track(numbered(40), inspector);
    await eventually(() => expect(api.names()).toEqual(["A", ...numbered(40)]), 5);
  });

  test("keeps the flush time of what is tracked during a flush", async () => {
    const { sent } = useFakeTime(after(1));
    const inspector = track(["A"]);
    inspector.flush();
    await pass(0.5);
    track(["B"], inspector);
    await pass(29.9);
    expect(sent()).toEqual(["A"]);
    await pass(0.2);
    expect(sent()).toEqual(["A", "B"]);
  });

  test.each([
    ["setBatchSize", 50],
    ["setBatchFlushSeconds", 30],
  ])("is not put off by calls of %s", async (setter, value) => {
    const { sent } = useFakeTime();
    const inspector = track(["first"]);
    await inspector.flush();
    track(["A"], inspector);
    for (let i = 0; i < 3; i++) {
      inspector[setter](value);
      await pass(10);
    }
    expect(sent()).toEqual(["first", "A"]);
  });

  test.each([2.3, 9])("sends each event once to an API that takes %d s", async (seconds) => {
    const { sent } = useFakeTime(after(seconds));
    const inspector = create();
    for (const prefix of "abc") {
      track(numbered(30, prefix), inspector);
      await pass(20);
    }
    expect(sent()).toEqual([..."abc"].flatMap((prefix) => numbered(30, prefix)));
  });

  test("takes a networkTimeout of 0 as no limit", async () => {
    AvoInspector.networkTimeout = 0;
    const { sent } = useFakeTime(after(100));
    const flushed = track(["A"]).flush();
    await pass(200);
    expect([sent(), await flushed]).toEqual([["A"], true]);
  });

  test("ends a request that is never answered, and tries again", async () => {
    const replies = [new Promise(() => {}), 200];
    const { requests, sent } = useFakeTime(() => replies.shift());
    track(numbered(30));
    await pass(9.9);
    expect(requests.map(({ signal }) => signal.aborted)).toEqual([false]);
    await pass(2);
    expect(requests[0].signal.aborted).toBe(true);
    expect(sent()).toEqual([...numbered(30), ...numbered(30)]);
  });

  test("gives each request longer after a timeout, so that a slow one ends", async () => {
    const { requests } = useFakeTime(after(25));
    const inspector = track(["A"]);
    inspector.flush();
    await pass(200);
    track(["B"], inspector).flush();
    await pass(200);
    expect(requests.map(({ names }) => names.join())).toEqual(["A", "A", "A", "B"]);
  });

  describe("a loop of flushes during an outage", () => {
    test.each([503, "a network error"])("makes at most 8 requests in 3 s: %p", async (failure) => {
      let isDown = true;
      const fail = () => (failure === 503 ? 503 : Promise.reject(new TypeError("Failed")));
      const { requests } = useFakeTime(async () => (isDown ? fail() : 200));
      const inspector = track(["A"]);
      const looped = (async () => {
        while (!(await inspector.flush()));
        return performance.now();
      })();
      await pass(3);
      expect(requests.length).toBeLessThanOrEqual(8);
      isDown = false;
      await pass(4);
      expect(await looped).toBe(requests.at(-1).at);
    });

    async function failThreeTimes() {
      const statuses = [503, 503, 503];
      const { requests } = useFakeTime(async () => statuses.shift() ?? 200);
      const inspector = track(["A"]);
      for (let i = 0; i < 3; i++) expect(await inspector.flush()).toBe(false);
      return { requests, inspector };
    }

    test("waits for networkTimeout if the retry is later", async () => {
      const { requests, inspector } = await failThreeTimes();
      const ended = inspector.flush().then((result) => [result, performance.now()]);
      await pass(3);
      expect(await ended).toEqual([false, requests[2].at + 2000]);
    });

    test("does not delay destroy()", async () => {
      const { inspector } = await failThreeTimes();
      expect(await inspector.destroy()).toBe(true);
    });
  });

  test.each([
    [429, "20", 20],
    [503, "a date", 90],
    [503, "86400", 300],
  ])("after a %i with Retry-After %p, waits %i s", async (status, value, seconds) => {
    const replies = [];
    const { requests } = useFakeTime(async () => replies.shift() ?? 200);
    const date = new Date(Date.now() + 90_999).toUTCString();
    replies.push({ status, headers: { "Retry-After": value === "a date" ? date : value } });
    const inspector = track(["A"]);
    await inspector.flush();
    inspector.flush();
    await pass(seconds - 0.1);
    expect(requests).toHaveLength(1);
    await pass(1.2);
    expect(requests).toHaveLength(2);
  });

  test.each(["soon", "-5", ""])("ignores a Retry-After of %p", async (value) => {
    const replies = [{ status: 503, headers: { "Retry-After": value } }];
    const { requests } = useFakeTime(async () => replies.shift() ?? 200);
    await track(["A"]).flush();
    await pass(0.9);
    expect(requests).toHaveLength(1);
    await pass(0.7);
    expect(requests).toHaveLength(2);
  });

  test("lets a sampling rate lapse after ten minutes", async () => {
    const { sent } = useFakeTime(async () => ({ status: 200, body: { samplingRate: 0 } }));
    const inspector = track(["first"]);
    await inspector.flush();
    for (const [name, seconds] of [
      ["out", 599],
      ["in", 2],
      ["out again", 1],
    ]) {
      await pass(seconds);
      await track([name], inspector).flush();
    }
    expect(sent()).toEqual(["first", "in"]);
  });

  test("spreads the retries of instances that failed together", async () => {
    const { requests } = useFakeTime(async () => 503);
    for (const name of numbered(10)) track([name], create({ persist: false })).flush();
    await pass(1.6);
    const retries = requests.slice(10).map(({ at }) => at);
    expect(retries).toHaveLength(10);
    expect(new Set(retries).size).toBeGreaterThan(1);
  });

  test("sends a batch once although the date jumps during its request", async () => {
    api.answer = () => ({ wait: sleep(1500) });
    const inspector = track(numbered(30));
    await eventually(() => expect(api.events).toHaveLength(30));
    const { now } = Date;
    jest.spyOn(Date, "now").mockImplementation(() => now() + 3_600_000);
    expect(await track(["last"], inspector).flush()).toBe(true);
    expect(api.names()).toEqual([...numbered(30), "last"]);
  });

  describe("where the app tracks each fetch", () => {
    const wrappers = {
      "as it begins": (call, note) => (note(), call()),
      "as it ends": (call, note) => call().finally(note),
    };

    test.each(Object.keys(wrappers))("%s, our requests do not feed themselves", async (when) => {
      const inspector = create({ env: "dev" });
      const real = fetch;
      const note = () => void track(["Request"], inspector);
      jest
        .spyOn(globalThis, "fetch")
        .mockImplementation((...args) => wrappers[when](() => real(...args), note));
      track(["A"], inspector);
      await sleep(2000);
      expect(api.requests.length).toBeLessThanOrEqual(6);
      track(["B"], inspector);
      await eventually(() => expect(api.names()).toContain("B"), 2);
    });
  });

  test("resolves trackSchema with a circular schema", async () => {
    const schema = [{ propertyName: "a", propertyType: "object" }];
    schema[0].children = schema;
    for (const env of ["dev", "prod"]) {
      const inspector = create({ env });
      await expect(inspector.trackSchema("Circular", schema)).resolves.toBeUndefined();
      expect(await track([env], inspector).flush()).toBe(true);
    }
    expect(api.names()).toEqual(["dev", "prod"]);
  });
}
