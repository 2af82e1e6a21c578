import { LIBRARY_NAMES } from "../../../../../scripts/lib/libraryShop.cjs";
import { describeInChromium } from "../../../helpers/chromium";
import { IMPORT, useSuite } from "../../../helpers/suite";

jest.setTimeout(300_000);

/** Each tracks three events under its own name, and waits for none. */
const ENDINGS = {
  stays: "await track(page);",
  follows_link: 'await track(page, `location.href = "/thanks"`); await page.waitForURL("/thanks");',
  reloads: "await track(page); await page.reload();",
  goes_back: "await track(page); await page.goBack();",
  goes_blank: 'await track(page); await page.goto("about:blank");',
  closes_page: "await track(page); await page.close();",
  opens_popup: "await track(await popup());",
  popup_closes: `const other = await popup();
    await Promise.all([other.waitForEvent("close"), track(other, "close()").catch(() => {})]);`,
  own_context:
    "const other = await browser.newPage(); await other.goto(page.url()); await track(other); await other.close();",
  own_browser: `const context = await browser.browserType().launchPersistentContext("", launchOptions);
    const other = await context.newPage(); await other.goto(page.url()); await track(other); await context.close();`,
  own_launch: `const launched = await browser.browserType().launch(launchOptions);
    const other = await launched.newPage(); await other.goto(page.url()); await track(other); await launched.close();`,
  // As on a machine so busy that every pause of a library takes far longer.
  starved: `await page.addInitScript(() => setInterval(() => { for (const end = Date.now() + 60; Date.now() < end; ); }, 4));
    await page.reload(); await track(page, 'location.href = "/thanks"'); await page.waitForURL("/thanks");`,
  freezes: `await track(page, 'location.href = "/thanks"; setTimeout(() => { for (const end = Date.now() + 3000; Date.now() < end; ); })');
    await page.waitForURL("/thanks");`,
  // Routers save the scroll position in this way.
  saves_state: `await track(page, 'onbeforeunload = () => history.replaceState(1, ""); location.href = "/thanks"');
    await page.waitForURL("/thanks");`,
  own_route: `await page.route("**/thanks", (route) => route.fulfill({ body: "Thanks" }));
    await track(page, 'location.href = "/thanks"'); await page.waitForURL("/thanks");`,
  fake_clock: "await page.clock.install(); await page.reload(); await track(page);",
};

describeInChromium("the fixture, with the real libraries", () => {
  const suite = useSuite();

  test("sees every event that a library had accepted, however a test ends", async () => {
    const tests = Object.entries(ENDINGS).map(
      ([name, body]) => `test("${name}", async ({ page, browser, launchOptions }) => {
        const track = (page, then = "") => page.evaluate(\`[1, 2, 3].forEach((n) => track("${name}", { n })); \${then}\`);
        const popup = async () => {
          const [other] = await Promise.all([page.waitForEvent("popup"), page.click("#help")]);
          return other.waitForLoadState().then(() => other);
        };
        await page.goto("/");
        ${body}
      });`,
    );
    suite.write("ends.spec.ts", IMPORT + tests.join("\n"));
    suite.configure({ record: "run.ndjson" });
    expect(await suite.run()).toEqual({ status: 0, output: expect.stringContaining("No issues") });

    const counts = {};
    for (const { eventName, source, envelope, kind } of suite.recorded()) {
      const library = envelope.host.includes("rudder") ? "rudderstack" : source;
      if (kind === "app")
        counts[`${eventName} ${library}`] = (counts[`${eventName} ${library}`] ?? 0) + 1;
    }
    const expected = Object.keys(ENDINGS).flatMap((name) =>
      LIBRARY_NAMES.map((library) => [`${name} ${library}`, 3]),
    );
    expect(counts).toEqual(Object.fromEntries(expected));
  });

  test("issues() brings out what is queued, and neither hides the page nor hurries the app", async () => {
    suite.write("plan.json", { title: "product_added", required: ["price"] });
    suite.write(
      "usable.spec.mjs",
      `${IMPORT} test("stays usable", async ({ page, traffic }) => {
        await page.goto("/");
        await page.evaluate(() => {
          self.upsets = [];
          for (const type of ["pagehide", "visibilitychange"]) addEventListener(type, () => upsets.push(type), true);
          const began = Date.now();
          for (const ms of [1000, 3000, 5000]) setTimeout(() => Date.now() - began < ms - 5 && upsets.push(ms), ms);
        });
        for (const count of [7, 14]) {
          await page.click("#add");
          expect(await traffic.issues()).toMatchObject([{ code: "RequiredMissing", count }]);
        }
        expect(await page.evaluate("[upsets, document.hidden]")).toEqual([[], false]);
      });`,
    );
    suite.configure({ plan: "plan.json" });
    expect(await suite.run()).toEqual({
      status: 1,
      output: expect.stringMatching(
        /Error: The test's analytics have 1 issue[^]*14× {2}RequiredMissing/,
      ),
    });
  });

  test("merges with a team's fixtures in CommonJS, takes options, and needs no browser for an API test", async () => {
    suite.write(
      "merged.spec.cjs",
      `const { mergeTests, test: base } = require("@playwright/test");
      const { test: analytics, expect } = require("avo-inspector/playwright/test");
      const ours = base.extend({ shop: async ({ page }, use) => { await page.goto("/?with=posthog,snowplow,segment"); await use(page); } });
      const test = mergeTests(ours, analytics);
      test.describe(() => {
        test.use({ analytics: { hideAutomation: false, ignoreHosts: ["collector.example"] } });
        test("shows automation", async ({ shop, traffic }) => {
          await shop.click("#add");
          await traffic.issues();
          expect(traffic.events.map(({ source }) => source)).toEqual(["segment"]);
        });
      });
      test.describe(() => {
        test.use({ analytics: { block: false } });
        test("lets requests out", async ({ shop }) => void (await Promise.all([shop.waitForEvent("requestfailed", (request) => request.url().endsWith("/tp2")), shop.click("#add")])));
      });`,
    );
    suite.write(
      "api.spec.ts",
      `${IMPORT} test.use({ launchOptions: { executablePath: "/no/browser" } });
      test("api", async ({ request }) => expect((await request.get("/")).ok()).toBe(true));`,
    );
    suite.configure({});
    expect(await suite.run()).toEqual({
      status: 0,
      output: expect.stringMatching(/3 passed[^]*No issues in 4 events/),
    });
  });

  test("sees a page that serial tests share, and gives each event to its test", async () => {
    suite.write("plan.json", { title: "product_added", required: ["price"] });
    suite.write(
      "shared.spec.ts",
      `${IMPORT} test.describe.configure({ mode: "serial" });
      let page;
      test.beforeAll(async ({ browser }) => { page = await browser.newPage(); await page.goto("/?with=mixpanel"); });
      test.afterAll(() => page.close());
      test("adds", () => page.click("#add"));
      test("looks", () => page.title());`,
    );
    suite.configure({ plan: "plan.json" });
    const { output } = await suite.run();
    expect(output.match(/^ +in .*/gm)).toEqual([
      expect.stringMatching(/shared.spec.ts:6 › adds, on \/$/),
    ]);
  });

  test("waits for Amplitude's settings where they come from a site's own proxy", async () => {
    suite.write(
      "proxy.spec.ts",
      `${IMPORT} test("tracks at once", async ({ page }) => {
        await page.route(/my-settings/, (route) => setTimeout(() => route.fulfill({ json: { configs: {} } }), 400));
        await page.addInitScript(() => (self.amplitudeOptions = { remoteConfig: { serverUrl: location.origin + "/my-settings" }, enableDiagnostics: false }));
        await page.goto("/?with=amplitude");
        await page.evaluate('track("early", { n: 1 })');
      });`,
    );
    suite.configure({});
    expect((await suite.run()).output).toContain("No issues in 1 event");
  });

  test("warns of what it could not see: a test without it, and a page that is in a dialog, offline or never idle", async () => {
    suite.write(
      "partly.spec.ts",
      `${IMPORT} import { test as plain } from "@playwright/test";
      plain("forgotten", () => {});
      test("disconnects", async ({ page, context }) => {
        await page.goto("/?with=mixpanel");
        await context.setOffline(true);
      });
      test("hangs", async ({ page }) => {
        await page.goto("/?with=mixpanel");
        await page.evaluate('location.href = "/thanks"; void setTimeout(() => { for (const end = Date.now() + 22000; Date.now() < end; ); })');
        await page.waitForURL("/thanks");
      });
      test("asks", async ({ page }) => {
        await page.goto("/?with=mixpanel");
        await Promise.all([page.waitForEvent("dialog"), page.evaluate("void setTimeout(() => alert(1))")]);
      });`,
    );
    suite.configure({});
    const { output } = await suite.run();
    expect(output).toMatch(/1 test ran without the fixture.*partly.spec.ts:\d › forgotten/);
    expect(output).toContain('A page did not answer at the end of "asks"');
    expect(output).toContain('A page was offline in "disconnects"');
    expect(output).toContain('A page was still busy after a long time in "hangs"');
  });

  test("says once what is not checked without the reporter or a snapshot", async () => {
    suite.write("a.spec.ts", `${IMPORT} for (const n of [1, 2, 3, 4]) test("t" + n, () => {});`);
    suite.configure({});
    const { status, output } = await suite.run("--reporter=line");
    expect([status, output.match(/would not notice/g)]).toEqual([0, ["would not notice"]]);
  });
});
