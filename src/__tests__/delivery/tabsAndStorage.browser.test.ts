import { describeInChromium } from "../helpers/chromium";
import { ENTRIES, useSdkPages } from "../helpers/sdkPage";
import { eventually, numbered, sleep } from "../helpers/wait";
import storedQueue from "../vectors/storedQueue1.json";
import legacyEvents from "../vectors/event.json";

describeInChromium.each(ENTRIES)("%s", (entry) => {
  const { site, api, visit, flush, hide, leave, crash, storedNames, expectOnce } =
    useSdkPages(entry);
  const origins = ["url", "insecureUrl"];

  test.each(origins)("never adopts a live tab's queue, on %s", async (key) => {
    const first = await visit({ origin: site[key], names: ["A"], isWarm: true });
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
      await visit({ origin, names: numbered(5, "a"), isWarm: true }),
      await visit({ origin, names: numbered(5, "b"), isWarm: true }),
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

  test.each(origins)("adopts a crashed tab's queue within a minute, on %s", async (key) => {
    const page = await visit({ origin: site[key], names: numbered(5), isWarm: true });
    const witness = await site.open("/", site[key]);
    await eventually(async () => expect(await storedNames(witness)).toEqual(numbered(5)));
    await crash(page);
    expect(api.events).toEqual([]);
    const next = await visit({ origin: site[key] });
    await sleep(1000);
    expect(api.events).toEqual([]);
    await next.evaluate(() => {
      const { now } = Date;
      Date.now = () => now() + 55_000;
    });
    await expectOnce(numbered(5), 5);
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
    const page = await visit({ names: numbered(5), isWarm: true });
    const other = ENTRIES.find((each) => each !== entry);
    await eventually(async () => expect(await storedNames(page)).toHaveLength(5));
    await page.evaluate((other) => self.track(["other"], self.create({}, other)), other);
    await eventually(() => expect(api.names()).toEqual(["other"]));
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
    const keys = () => page.evaluate("try { Object.keys(localStorage).join() } catch { '' }");
    await eventually(async () => expect(await keys()).not.toContain("Queue"));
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

  test("holds a lock only for the moment of an adoption", async () => {
    const before = () => void (localStorage.AvoInspectorEvents = '[{"eventName":"old"}]');
    const page = await visit({ before });
    await expectOnce(["old"]);
    await page.evaluate(() => self.track(["waiting"]));
    await sleep(1000);
    expect(await page.evaluate(async () => (await navigator.locks.query()).held)).toEqual([]);
  });

  const storedSize = (page) =>
    page.evaluate(() => Object.entries(localStorage).flat().join("").length);

  test("stores at most 1 MB from five tabs in turn, so that the page's own write succeeds", async () => {
    api.answer = () => "drop";
    const names = numbered(1000, "x".repeat(500));
    const witness = await site.open("/");
    const keysIn = (page) => page.evaluate(() => Object.keys(localStorage).sort());
    for (let tab = 0; tab < 5; tab++) {
      const page = await visit({ names });
      await flush(page);
      await hide(page);
      await leave(page);
      // A write reaches other tabs a little later. The next test covers tabs that write before that.
      await eventually(async () => expect(await keysIn(witness)).toEqual(await keysIn(page)));
      expect(await storedSize(witness)).toBeGreaterThan(900_000);
      expect(await storedSize(witness)).toBeLessThanOrEqual(1e6);
    }
    await witness.evaluate(() => localStorage.setItem("own", "x".repeat(4e6)));
  });

  test("loses nothing after two tabs have filled the same free room", async () => {
    api.answer = () => "drop";
    const [first, second] = ["a", "b"].map((letter) => numbered(1000, letter.repeat(500)));
    const page = await visit({ names: first });
    await flush(page);
    await hide(page);
    const size = await page.evaluate((names) => {
      const key = Object.keys(localStorage).find((each) => each.includes("Queue"));
      const [event] = JSON.parse(localStorage[key]).events;
      const events = names.map((eventName, n) => ({ ...event, eventName, messageId: `b${n}` }));
      localStorage.setItem(key.slice(0, -1) + "z", JSON.stringify({ leaseEnd: 0, events }));
      return Object.values(localStorage).join("").length;
    }, second);
    expect(size).toBeGreaterThan(1.5e6);
    api.answer = () => ({});
    await visit({ page });
    await expectOnce([...first, ...second]);
  });

  test.each(origins)(
    "delivers a queue of 1,000 in format 1 once and in order, on %s",
    async (key) => {
      const {
        leaseEnd,
        events: [event],
      } = storedQueue.value;
      const events = numbered(1000).map((eventName) => ({ ...event, eventName }));
      const page = await site.open("/", site[key]);
      await page.evaluate(
        ([key, text]) => localStorage.setItem(key, text),
        [
          storedQueue.key.replace("https://api.avo.app", api.url),
          JSON.stringify({ leaseEnd, events }),
        ],
      );
      await visit({ page, origin: site[key] });
      await expectOnce(numbered(1000));
      expect(api.events).toEqual(events);
    },
  );

  test("keeps its timers and listeners out of Angular's zone", async () => {
    api.answer = () => ({ status: 503 });
    const page = await site.open("/app");
    await page.addScriptTag({ path: require.resolve("zone.js") });
    const tasks = await page.evaluate(async () => {
      const tasks = [];
      const onScheduleTask = (delegate, _, target, task) => {
        if (task.type !== "microTask") tasks.push(task.source);
        return delegate.scheduleTask(target, task);
      };
      await self.Zone.current.fork({ name: "angular", onScheduleTask }).run(async () => {
        const inspector = self.create();
        self.track(["A"], inspector);
        requestAnimationFrame(() => {});
        return inspector.flush();
      });
      return tasks;
    });
    expect(tasks).toEqual(["requestAnimationFrame"]);
  });
});
