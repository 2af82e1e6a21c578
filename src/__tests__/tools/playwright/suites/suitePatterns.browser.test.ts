// Things that ordinary suites and apps do, which must work as they do without the fixture.
import { describeInChromium } from "../../../helpers/chromium";
import { IMPORT, OWN_ERROR, specOf, useSuite } from "../../../helpers/suite";

jest.setTimeout(400_000);

const open = (libraries) => `await page.goto("/?with=${libraries}");`;
const track = (name) => `await page.evaluate(() => track("${name}", {}));`;
const SHARED_PAGE = `test.describe.configure({ mode: "serial" });
  let page;
  test.beforeAll(async ({ browser }) => void (page = await browser.newPage()));
  test.afterAll(() => page.close());`;

describeInChromium("a suite with the fixture", () => {
  const suite = useSuite();
  async function run(spec) {
    suite.write("app.spec.ts", spec);
    suite.configure({ record: "run.ndjson" });
    const result = await suite.run();
    expect(result.output).not.toMatch(OWN_ERROR);
    return result;
  }

  test("keeps a service worker from forwarding what the page does in skipped time", async () => {
    const worker = `onactivate = () => clients.claim();
      onfetch = (event) => event.respondWith(fetch(event.request));`;
    const steps = `${open("segment_batching")}
      await context.route("**/sw.js", (route) => route.fulfill({ contentType: "text/javascript", body: ${JSON.stringify(worker)} }));
      await page.evaluate(() => new Promise((resolve) => {
        navigator.serviceWorker.oncontrollerchange = () => resolve();
        navigator.serviceWorker.register("/sw.js");
      }));
      await page.evaluate(() => {
        setTimeout(() => (new Image().src = "/api/image?a=1&b=2"), 100_000);
        setTimeout(() => (location.href = "/api/logout"), 240_000);
      });
      ${track("last")}`;
    await run(specOf({ steps }));
    expect([suite.shop.apiRequests, suite.counts()]).toEqual([[], { last: 1 }]);
  });

  test("gives a page from beforeAll the options of its own group", async () => {
    await run(`${IMPORT}
      test.describe("group", () => {
        test.use({ analytics: { dataLayer: true } });
        ${SHARED_PAGE}
        test("pushes", async () => {
          ${open("none")} await page.evaluate(() => void (self.dataLayer = [{ event: "pushed" }]));
        });
      });`);
    expect(suite.counts()).toEqual({ pushed: 1 });
  });

  test("gives a test's options to a page that another automatic fixture opens first", async () => {
    await run(`import { mergeTests, test as base } from "@playwright/test";
      import { test as ours } from "avo-inspector/playwright/test";
      const theirs = base.extend({ opened: [({ page }, use) => use(page), { auto: true }] });
      const test = mergeTests(theirs, ours);
      test.use({ analytics: { dataLayer: true } });
      test("pushes", async ({ page }) => {
        ${open("none")} await page.evaluate(() => void (self.dataLayer = [{ event: "pushed" }]));
      });`);
    expect(suite.counts()).toEqual({ pushed: 1 });
  });

  test("does not save a library's unsent events with the storage state", async () => {
    await run(`${IMPORT}
      test.describe.configure({ mode: "serial" });
      let storageState;
      test("signs in", async ({ page, context }) => {
        ${open("mixpanel")}
        // Mixpanel flushes as it starts, and stores each event a little after it was tracked.
        await page.waitForTimeout(500);
        ${track("signed_in")}
        await page.waitForTimeout(500);
        storageState = await context.storageState();
      });
      test("is signed in", async ({ browser }) => {
        const page = await browser.newPage({ storageState });
        ${open("mixpanel")} ${track("next")} await page.close();
      });`);
    expect(suite.counts()).toEqual({ signed_in: 1, next: 1 });
  });

  test("delivers the app's unload beacons once if the test closes its own page", async () => {
    const steps = (name) => `${open("amplitude_slow")} ${track(name)}
      await page.evaluate(() => {
        addEventListener("pagehide", () => {
          navigator.sendBeacon("/api/${name}/beacon");
          fetch("/api/${name}/fetch", { method: "POST", keepalive: true });
          track("${name}_left", {});
        });
        setTimeout(() => navigator.sendBeacon("/api/late"), 20_000);
      });`;
    const { output } = await run(`${IMPORT}
      test("context", async ({ browser }) => {
        const page = await (await browser.newContext()).newPage();
        ${steps("context")} await page.context().close();
      });
      test("page", async ({ browser }) => {
        const page = await browser.newPage();
        ${steps("page")} await page.close();
      });`);
    expect(suite.shop.apiRequests.sort()).toEqual(
      ["context/beacon", "context/fetch", "page/beacon", "page/fetch"].map(
        (to) => `POST /api/${to}`,
      ),
    );
    expect(suite.counts()).toEqual({ context: 1, context_left: 1, page: 1, page_left: 1 });
    expect(output).not.toContain("warning");
  });

  test("closes a popup that closes itself, and does not let it go to its fallback", async () => {
    const steps = `${open("amplitude_old_cdn")}
      const [popup] = await Promise.all([page.waitForEvent("popup"), page.click("#help")]);
      await popup.waitForLoadState();
      const isClosed = popup.waitForEvent("close");
      await popup.evaluate(() => {
        track("signed_in", {});
        close();
        if (!closed) fetch("/api/still-open");
        setTimeout(() => (location.href = "/api/fallback"), 300);
      });
      await isClosed;`;
    await run(specOf({ steps }));
    expect([suite.shop.apiRequests, suite.counts()]).toEqual([[], { signed_in: 1 }]);
  });

  test("counts what is tracked until withoutConsent returns, also after a slow answer", async () => {
    const steps = (code) => `${open("segment")}
      await page.route("**/api/slow", (route) => setTimeout(() => route.fulfill(), 800));
      await traffic.withoutConsent(() => page.evaluate(() => void ${code}));`;
    await run(
      specOf({
        timer: steps('setTimeout(() => track("timed", {}), 4500)'),
        answer: steps('fetch("/api/slow").then(() => track("answered", {}))'),
      }),
    );
    expect(suite.counts()).toEqual({ "timed!": 1, "answered!": 1 });
  });

  test("places events correctly if each test of a shared page sets the same time", async () => {
    await run(`${IMPORT} ${SHARED_PAGE}
      test.beforeEach(() => page.clock.setSystemTime("2024-02-02"));
      async function steps(name, waitMs) {
        ${open("segment")}
        await page.waitForTimeout(waitMs);
        await page.evaluate((name) => track(name, {}), name);
      }
      test("first", () => steps("first", 0));
      test("second", ({ traffic }) => traffic.withoutConsent(() => steps("second", 3000)));`);
    expect(suite.counts()).toEqual({ first: 1, "second!": 1 });
  });

  test("sees the last events if only Date.now is replaced", async () => {
    const steps = (name, days) => `await page.addInitScript(() => {
        const { now } = Date;
        Date.now = () => now() + ${days} * 86_400_000;
      });
      ${open("amplitude_slow,mixpanel")} ${track(name)}
      await page.evaluate(() => void setTimeout(() => track("late", {}), 15_000));`;
    await run(specOf({ past: steps("past", -20), future: steps("future", 20) }));
    expect(suite.counts()).toEqual({ past: 2, future: 2 });
  });

  test("sees a buffered event to which the app gave a timestamp of its own", async () => {
    const calls = {
      amplitude_old_cdn: "amplitude.track(name, {}, { time })",
      mixpanel_cdn: "mixpanel.track(name, { time })",
    };
    const steps = (library) => `${open(library)}
      await page.waitForTimeout(500);
      await page.evaluate(() => {
        for (const [name, hours] of Object.entries({ past: -24, soon: 1, tomorrow: 24 })) {
          const time = Date.now() + hours * 3_600_000;
          ${calls[library]};
        }
        setTimeout(() => track("late", {}), 15_000);
      });`;
    await run(specOf({ a: steps("amplitude_old_cdn"), b: steps("mixpanel_cdn") }));
    expect(suite.counts()).toEqual({ past: 2, soon: 2, tomorrow: 2 });
  });

  test("reads the queue of a Google tag that a timer loads, and warns of another vendor's", async () => {
    const tag = `for (const { event } of dataLayer)
      navigator.sendBeacon("https://www.google-analytics.com/g/collect?v=2&tid=G-1&_ee=1&en=" + event);`;
    const loadLate = (url, body) => `${open("none")}
      await page.route("${url}", (route) => route.fulfill({ contentType: "text/javascript", body: ${JSON.stringify(body)} }));
      await page.evaluate(() => {
        self.dataLayer = [{ event: "queued" }];
        const script = Object.assign(document.createElement("script"), { src: "${url}" });
        setTimeout(() => document.head.append(script), 30_000);
      });`;
    const google = loadLate("https://www.googletagmanager.com/gtag/js?id=G-1", tag);
    const mixpanel = loadLate("https://cdn.mxpnl.com/libs/mixpanel-2-latest.min.js", "");
    const { output } = await run(specOf({ a: google, b: google, c: google, d: google, mixpanel }));
    expect(suite.counts()).toEqual({ queued: 4 });
    expect(output.match(/A timer loads \w+/g)).toEqual(["A timer loads Mixpanel"]);
  });

  test("fails if every test was skipped, unless the run is partial or only lists them", async () => {
    const { status, output } = await run(`${IMPORT} test.skip("buys", () => {});`);
    expect([status, output]).toEqual([1, expect.stringContaining("every test was skipped")]);
    for (const flags of [["--list"], ["--grep", "buys"], ["--shard", "1/2"]])
      expect([flags, (await suite.run(...flags)).status]).toEqual([flags, 0]);
  });
});
