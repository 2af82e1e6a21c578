import { describeInChromium } from "../helpers/chromium";
import { ENTRIES, useSdkPages } from "../helpers/sdkPage";
import { eventually, numbered, sleep } from "../helpers/wait";
import legacyEvents from "../vectors/event.json";

describeInChromium.each(ENTRIES)("%s", (entry) => {
  const { site, api, visit, flush, leave, storedNames, expectOnce } = useSdkPages(entry);
  const origins = ["url", "insecureUrl"];

  async function crash(page) {
    const session = await site.context.newCDPSession(page);
    session.send("Page.crash").catch(() => {});
    await page.waitForEvent("crash");
  }

  test.each(origins)("never adopts a live tab's queue, on %s", async (key) => {
    const first = await visit({ origin: site[key], names: ["A"] });
    await eventually(async () => expect(await storedNames(first)).toEqual(["A"]));
    const second = await visit({ origin: site[key], names: ["B"] });
    await sleep(1000);
    await flush(second);
    await expectOnce(["B"]);
    await flush(first);
    await expectOnce(["A", "B"]);
  });

  test.each(origins)("delivers from two tabs that closed offline, on %s", async (key) => {
    const origin = site[key];
    const tabs = [
      await visit({ origin, names: numbered(5, "a") }),
      await visit({ origin, names: numbered(5, "b") }),
    ];
    // The browser's own offline emulation ends as a tab closes, sometimes before its pagehide.
    api.answer = () => "drop";
    for (const tab of tabs) {
      await tab.evaluate(() => void Object.defineProperty(navigator, "onLine", { value: false }));
      await tab.close();
    }
    const witness = await site.open("/", origin);
    await eventually(async () => expect(await storedNames(witness)).toHaveLength(10));
    api.answer = () => ({});
    // Only locks can decide between tabs that start at the same moment.
    await Promise.all(Array.from({ length: key === "url" ? 3 : 1 }, () => visit({ origin })));
    await expectOnce([...numbered(5, "a"), ...numbered(5, "b")]);
  });

  test.each(origins)("adopts a crashed tab's queue, on %s", async (key) => {
    const page = await visit({ origin: site[key], names: numbered(5) });
    const witness = await site.open("/", site[key]);
    await eventually(async () => expect(await storedNames(witness)).toEqual(numbered(5)));
    await crash(page);
    expect(api.events).toEqual([]);
    await visit({ origin: site[key] });
    await expectOnce(numbered(5), key === "url" ? 5 : 30);
  });

  test("keeps two instances on one page apart, through a reload", async () => {
    const createBoth = (url) => {
      self.one = self.create({ apiKey: "one" });
      self.two = self.create({ apiKey: "two", env: "staging", endpoint: url + "/two" });
    };
    api.answer = () => ({ status: 503 });
    const page = await site.open("/app");
    await page.evaluate(createBoth, api.url);
    await page.evaluate(() => {
      self.track(["one"], self.one);
      self.track(["two"], self.two);
      return Promise.all([self.one.flush(), self.two.flush()]);
    });
    await page.reload();
    api.answer = () => ({});
    await page.evaluate(createBoth, api.url);
    await expectOnce(["one", "two"]);
    for (const { path, events } of api.requests) {
      const name = path.startsWith("/two") ? "two" : "one";
      expect(events).toMatchObject([{ apiKey: name, eventName: name }]);
    }
  });

  test("shares a page with the other entry", async () => {
    const page = await visit({ names: numbered(5) });
    const other = ENTRIES.find((each) => each !== entry);
    await page.evaluate((other) => self.track(["other"], self.create({}, other)), other);
    await eventually(async () => expect(await storedNames(page)).toHaveLength(6));
    await visit({ page });
    await expectOnce([...numbered(5), "other"]);
    expect(new Set(api.events.map((event) => event.streamId)).size).toBe(1);
  });

  test.each([
    [
      "denied",
      () =>
        void Object.defineProperty(window, "localStorage", {
          get() {
            throw new DOMException("denied", "SecurityError");
          },
        }),
    ],
    [
      "full",
      () => {
        for (let size = 2 ** 23; size >= 1; size /= 2) {
          try {
            localStorage.filler = (localStorage.filler ?? "") + "x".repeat(size);
          } catch {
            // Try less.
          }
        }
      },
    ],
    [
      "corrupt",
      (url) => {
        const key = `AvoInspectorQueueV1:${url}:`;
        ["{", "null", "7", '"text"', '{"events":[1,"x"]}', '{"events":{}}'].forEach(
          (junk, index) => (localStorage[key + String(index).repeat(36)] = junk),
        );
        localStorage.AvoInspectorEvents = "[{";
        localStorage.AvoInspectorStreamId = "{}";
        localStorage.AvoInspectorStreamIdCreatedAt = "never";
      },
    ],
  ])("delivers when storage is %s", async (_, before) => {
    api.answer = () => ({ status: 503 });
    const page = await visit({ names: ["A"], before });
    await flush(page);
    api.answer = () => ({});
    await eventually(() => expect(api.names()).toEqual(["A"]));
    await page.evaluate(() => self.track(["B"]));
    await leave(page);
    await expectOnce(["A", "B"]);
    expect(api.events[0].streamId).toMatch(/^[\da-f-]{36}$/);
    expect(await storedNames(page)).toEqual([]);
  });

  test("sends the queue that 3.x left, once, whole, and removes it", async () => {
    const page = await site.open();
    const queue = JSON.stringify([null, legacyEvents[0], null, legacyEvents[1]]);
    await page.evaluate((queue) => (localStorage.AvoInspectorEvents = queue), queue);
    await Promise.all([visit(), visit()]);
    await expectOnce(legacyEvents.map((event) => event.eventName));
    expect(api.events).toEqual(legacyEvents);
    expect(await page.evaluate("localStorage.AvoInspectorEvents")).toBeUndefined();
  });

  test("releases its locks on destroy", async () => {
    const page = await visit();
    const heldLocks = () => page.evaluate(async () => (await navigator.locks.query()).held);
    await eventually(async () => expect(await heldLocks()).toHaveLength(1));
    await page.evaluate(() => self.inspector.destroy());
    await eventually(async () => expect(await heldLocks()).toEqual([]));
  });
});
