import { VARIANT_NAMES } from "../../../../../scripts/lib/libraryShop.cjs";
import { describeInChromium } from "../../../helpers/chromium";
import { IMPORT, OWN_ERROR, specOf, useSuite } from "../../../helpers/suite";

jest.setTimeout(400_000);

const open = (libraries) => `await page.goto("/?with=${libraries}");`;
const track = (name) =>
  `await page.evaluate(() => [1, 2].forEach((n) => track("${name}", { n })));`;
const forEach = (names, value) => Object.fromEntries(names.flatMap((name) => value(name)));

describeInChromium("the capture", () => {
  const suite = useSuite();
  async function run(spec, use) {
    suite.write("app.spec.ts", spec);
    suite.configure({ record: "run.ndjson" }, { use });
    const result = await suite.run();
    expect(result.output).not.toMatch(OWN_ERROR);
    return result;
  }

  test("sees the last events of old versions, CDN files and slow flushes, in or out of withoutConsent", async () => {
    const names = [...VARIANT_NAMES, "ga4"];
    const steps = (name) => `${open(name)} ${track(`${name}_before`)}
      await traffic.withoutConsent(async () => { ${track(name)} });
      ${track(`${name}_last`)}
      await page.evaluate(() => void setTimeout(() => track("late", {}), 15_000));`;
    const { status, output } = await run(specOf(forEach(names, (name) => [[name, steps(name)]])));
    expect([status, output]).toEqual([1, expect.not.stringContaining("warning")]);
    expect(suite.counts()).toEqual(
      forEach(names, (name) => ["_before", "!", "_last"].map((end) => [name + end, 2])),
    );
  });

  test("keeps the app's timers and handlers from the backend, and counts only what it tracks on being hidden", async () => {
    const app = `await page.route("**/*", (route) => route.fallback());
      await page.route("**/api/**", (route) => route.continue());
      ${open("segment,amplitude,mixpanel,ga4")}
      await page.evaluate(() => {
        function callBackend(path) {
          fetch(path, { method: "DELETE" }).catch(() => track("failed", {}));
          navigator.sendBeacon(path, "draft");
          new Image().src = path;
          const xhr = new XMLHttpRequest();
          xhr.open("POST", path);
          xhr.send();
          const create = (tag, properties) => Object.assign(document.createElement(tag), properties);
          document.body.appendChild(create("form", { action: path, method: "post", target: "_blank" })).submit();
          document.body.lastChild.requestSubmit();
          create("a", { href: path, download: "file" }).click();
          create("a", { href: path, target: "_blank" }).dispatchEvent(new MouseEvent("click"));
          new WebSocket(path);
        }
        setTimeout(() => { callBackend("/api/undo"); track("late", {}); alert(1); location.href = "/api/logout"; }, 20_000);
        setInterval(() => track("tick", {}), 30_000);
        addEventListener("visibilitychange", () => (callBackend("/api/draft"), track("hidden", {})), true);
      });`;
    const { status, output } = await run(
      specOf({ ends: app, asks: `${app} await traffic.issues();` }),
    );
    expect([status, suite.shop.apiRequests, suite.counts()]).toEqual([0, [], { hidden: 8 }]);
    expect(output).not.toContain("warning");
  });

  test("does not let a test's listeners hear what its page does after the test", async () => {
    const spec = `${IMPORT}
      const fail = (heard) => { throw new Error("heard " + heard); };
      function listen(subject, names) {
        for (const name of names.split(" ")) subject.on(name, () => fail(name));
      }
      async function steps(page, name) {
        ${open("snowplow_buffer")}
        await page.waitForLoadState("networkidle");
        listen(page, "console pageerror request requestfailed");
        await page.evaluate((name) => {
          track(name, {});
          setTimeout(() => {
            console.error("late");
            Promise.reject(new Error("late"));
            import("/api/module.js");
            location.href = "/api/logout";
          }, 30_000);
        }, name);
      }
      test("ends", async ({ page, context }) => {
        await steps(page, "ends");
        listen(context, "console weberror request requestfailed");
      });
      test.describe("a shared context", () => {
        test.describe.configure({ mode: "serial" });
        let context, page;
        const logs = [];
        test.beforeAll(async ({ browser }) => {
          context = await browser.newContext();
          context.on("console", (message) => logs.push(message.text()));
        });
        test.beforeEach(async () => void (page = await context.newPage()));
        test.afterEach(() => page.close());
        test("first", () => steps(page, "first"));
        test("second", async () => {
          await page.evaluate(() => console.log("next page"));
          await test.expect.poll(() => logs).toContain("next page");
          test.expect(logs).not.toContain("late");
        });
      });`;
    const { status } = await run(spec);
    expect([status, suite.counts()]).toEqual([0, { ends: 1, first: 1 }]);
  });

  test("waits for a page that is busy for seconds when its test ends", async () => {
    const block = "for (const end = Date.now() + 4000; Date.now() < end; );";
    const steps = `${open("mixpanel")} ${track("last")}
      await page.evaluate(() => void setTimeout(() => { ${block} }));`;
    const { output } = await run(specOf({ busy: steps }));
    expect([suite.counts(), output]).toEqual([{ last: 2 }, expect.not.stringContaining("warning")]);
  });

  test("sees the event of a library that is still starting when the test ends", async () => {
    const names = Array.from({ length: 12 }, (_, n) => `early${n}`);
    const steps = (name) => `await page.addInitScript(() => {
        self.amplitudeOptions = { remoteConfig: { fetchRemoteConfig: false }, enableDiagnostics: false };
        onload = () => track("${name}", {});
      });
      ${open("amplitude")}`;
    await run(specOf(forEach(names, (name) => [[name, steps(name)]])));
    expect(suite.counts()).toEqual(forEach(names, (name) => [[name, 1]]));
  });

  test("does not let a library retry its failed settings once the test is over", async () => {
    const { output } = await run(
      specOf({
        fails: `await page.route(/config_group/, (route) => (console.log("settings requested"), route.abort()));
          await page.clock.pauseAt("2040-02-02"); ${open("amplitude")} ${track("queued")}`,
      }),
    );
    expect(suite.counts()).toEqual({ queued: 2 });
    expect(output.match(/settings requested/g)).toHaveLength(1);
  });

  test("sees the queue of a library that still pauses long after its settings failed", async () => {
    const failures = { aborted: "abort()", refused: "fulfill({ status: 503 })" };
    const paused = (name) => `await page.route(/config_group/, (route) => route.${failures[name]});
      await page.clock.pauseAt("2040-02-02"); ${open("amplitude")} ${track(name)}
      await page.waitForTimeout(1500);`;
    await run(specOf({ aborted: paused("aborted"), refused: paused("refused") }));
    expect(suite.counts()).toEqual({ aborted: 2, refused: 2 });
  });

  test("waits before the test navigates, if a service worker may answer the navigation", async () => {
    const worker = `onactivate = () => clients.claim();
      onfetch = (event) => event.request.mode === "navigate" && event.respondWith(new Response("Cached"));`;
    const steps = (name, leave) => `${open("amplitude_old_cdn")}
      await context.route("**/sw.js", (route) => route.fulfill({ contentType: "text/javascript", body: ${JSON.stringify(worker)} }));
      await page.evaluate(() => new Promise((resolve) => {
        navigator.serviceWorker.oncontrollerchange = () => resolve();
        navigator.serviceWorker.register("/sw.js");
      }));
      ${track(name)} await page.${leave}; await expect(page.getByText("Cached")).toBeVisible();`;
    const { output } = await run(
      specOf({ goes: steps("goes", 'goto("/next")'), reloads: steps("reloads", "reload()") }),
    );
    expect(suite.counts()).toEqual({ goes: 2, reloads: 2 });
    expect(output).not.toContain("warning");
  });

  test("completes a navigation that it is delaying when the test ends, and warns of one that it cannot delay", async () => {
    const { output } = await run(
      specOf({
        submits: `${open("amplitude")} await Promise.all([page.waitForEvent("console", (message) => message.text() === "pending"), page.evaluate(() => {
            track("submitted", {});
            document.body.appendChild(Object.assign(document.createElement("form"), { action: "/api/form?with=none", method: "post" })).submit();
            onbeforeunload = () => void setTimeout(() => console.log("pending"), 600);
          })]);`,
        blob: `${open("none")} await page.evaluate(() => {
            setTimeout(() => {}, 1000);
            location.href = URL.createObjectURL(new Blob(["<p>Receipt"], { type: "text/html" }));
          });
          await page.waitForURL(/^blob:/);`,
      }),
    );
    expect([suite.counts(), suite.shop.apiRequests]).toEqual([
      { submitted: 1 },
      ["POST /api/form"],
    ]);
    expect(output.match(/warning: [^,]*/g)).toEqual([
      "warning: A page's navigation could not be delayed",
    ]);
  });

  test("counts a request once if a route of the test's own continues it", async () => {
    await run(
      specOf({
        continues: `await page.route("**/*", (route) => route.continue()); ${open("none")}
          await page.evaluate(() => fetch("/api/g/collect?v=2&tid=G-1&en=once").then(() => {}));`,
      }),
    );
    expect([suite.counts(), suite.shop.apiRequests]).toEqual([{ once: 1 }, []]);
  });

  test("leaves a poller, the page's globals and the app's own tracking API alone", async () => {
    await run(
      specOf({
        polls: `${open("mixpanel")} await page.evaluate(() => {
            const poll = () => fetch("/api/poll").then(wait);
            const wait = () => void setTimeout(function () { try { poll(); } catch {} }, 300 + Math.random() * 50);
            wait();
          });
          await page.click("#pay", { timeout: 20_000 });`,
        globals: `${open("none")} expect(await page.evaluate(() =>
          ["fetch", "setTimeout", "clearTimeout"].map((name) => { const own = self[name]; const f = (...args) => own(...args); self[name] = f; return self[name] === f; }),
          )).toEqual([true, true, true]);`,
        own_api: `${open("none")} await page.evaluate(() => fetch("/api/v1/track", { method: "POST", body: '{"event":"own","userId":"7"}' }));`,
      }),
    );
    const { apiRequests } = suite.shop;
    expect(apiRequests).toContain("POST /api/v1/track");
    // The poller's own pace gives about three a second.
    expect(apiRequests.length).toBeLessThan(70);
    expect(suite.counts()).toEqual({ payment_chosen: 1, order_completed: 1 });
  });

  test("gives each event to its own test with reuseContext, with a shared page, and when afterEach closes the page", async () => {
    const blamed = async (spec, use) => {
      suite.write("plan.json", { title: "other" });
      suite.write("app.spec.ts", spec);
      suite.configure({ plan: "plan.json", requireAll: false }, { use, workers: 1 });
      const { output } = await suite.run();
      return Array.from(output.matchAll(/^(\w+)\n +(\d+)×.*\n +in .* › (\w+),.*\n\n/gm), (found) =>
        found.slice(1).join(" "),
      );
    };
    const libraries = "amplitude_slow,ga4";
    const expected = ["first 4 first", "second 4 second"];
    const spec = specOf(forEach(["first", "second"], (n) => [[n, open(libraries) + track(n)]]));
    expect(await blamed(spec, { reuseContext: true })).toEqual(expected);
    expect(await blamed(`${spec} test.afterEach(({ page }) => page.close());`)).toEqual(expected);
    // These events arrive after their tests have passed, so it is the reporter that finds them.
    expect(
      await blamed(`${IMPORT} test.describe.configure({ mode: "serial" });
        let page;
        test.beforeAll(async ({ browser }) => { page = await browser.newPage(); ${open("amplitude_slow")} });
        test.afterAll(() => page.close());
        test("first", async () => { ${track("first")} });
        test("second", async () => { ${track("second")} });`),
    ).toEqual(["first 2 first", "second 2 second"]);
  });

  test("inspectTraffic leaves a reused page usable for the next test", async () => {
    const { output } = await run(
      `import { test } from "@playwright/test";
      import { inspectTraffic } from "avo-inspector/playwright";
      test.describe.configure({ mode: "serial" });
      for (const name of ["first", "second"]) test(name, async ({ context, page }) => {
        const traffic = await inspectTraffic(context, { block: true });
        await page.goto("/thanks"); ${open("segment")} await page.click("#add");
        await traffic.waitFor("product_added");
      });`,
      { reuseContext: true },
    );
    expect(output).toContain("2 passed");
  });

  test("sees every event under a clock that is set back, fixed or paused", async () => {
    const clocks = {
      back: 'install({ time: "2020-02-02" })',
      fixed: 'setFixedTime("2020-02-02")',
      paused: 'pauseAt("2040-02-02")',
    };
    const steps = (name) => `await page.clock.${clocks[name]};
      ${open("amplitude,posthog,snowplow_buffer")} ${track(name)}
      await page.evaluate(() => void setTimeout(() => track("late", {}), 20_000));`;
    await run(specOf(forEach(Object.keys(clocks), (name) => [[name, steps(name)]])));
    expect(suite.counts()).toEqual({ back: 6, fixed: 6, paused: 6 });
  });

  test("counts nothing from skipped time if the clock is set back midway, and warns of consent under a fixed one", async () => {
    const { output } = await run(
      specOf({
        midway: `${open("posthog")} ${track("before")} await page.clock.setFixedTime(Date.now() - 5000); ${track("after")}
          await page.evaluate(() => void setTimeout(() => track("late", {}), 20_000));`,
        consent: `await page.clock.setFixedTime("2020-02-02"); await traffic.withoutConsent(async () => { ${open("none")} });`,
      }),
    );
    expect(suite.counts()).toEqual({ before: 2, after: 2 });
    expect(output.match(/fixed or paused in "\w+"/g)).toEqual(['fixed or paused in "consent"']);
  });

  test("sees a profile change and a batch with a preflight, and cuts off a shared worker and a late script", async () => {
    const worker = `onconnect = ({ ports }) => (ports[0].onmessage = ({ data }) => fetch(data));`;
    const { output } = await run(
      specOf({
        profile: `${open("mixpanel_cdn")} await page.evaluate(() => void setTimeout(() => track("late", {}), 20_000) || void mixpanel.identify("kim") || void mixpanel.people.set({ plan: 1 }));`,
        closes: `${open("segment_batching")} ${track("closed")} await page.close();`,
        worker: `${open("none")} await page.evaluate((code) => {
            const { port } = new SharedWorker(URL.createObjectURL(new Blob([code])));
            setTimeout(() => port.postMessage(origin + "/api/shared"), 20_000);
            setTimeout(() => document.head.append(Object.assign(document.createElement("script"), { src: "/api/late.js" })), 20_000);
          }, ${JSON.stringify(worker)});`,
      }),
    );
    expect([suite.counts(), suite.shop.apiRequests]).toEqual([{ closed: 2 }, []]);
    expect(suite.recorded().map(({ eventName }) => eventName)).toContain("$set");
    expect(output).not.toContain("warning");
  });

  test("blocks session replay and gtag's diagnostics, and reports replay without consent", async () => {
    const { output } = await run(
      specOf({
        replays: `${open("none")} await traffic.withoutConsent(() => page.evaluate(async () => {
          await fetch("/api/record/?distinct_id=1&replay_id=2&seq=0&batch_start_time=" + Date.now() / 1000, { method: "POST", body: "[]" });
          await fetch("/api/s/", { method: "POST", body: JSON.stringify([{ event: "$snapshot", uuid: "1", properties: { $lib: "web", $snapshot_data: [{ timestamp: Date.now() }] } }]) });
          await fetch("/api/td?id=G-1&v=3&t=t");
        }));`,
      }),
    );
    expect(suite.shop.apiRequests).toEqual([]);
    expect(output).toMatch(/\$session_replay\n.*went to Mixpanel[^]*went to PostHog/);
  });

  test("with pixels, blocks a pixel's hits, counts them in the snapshot and reports them without consent", async () => {
    const send = (url) => `await page.evaluate(() => void (new Image().src = "${url}"));`;
    const ads = "https://www.googleadservices.com/pagead/conversion/1/?label=a&gcs=";
    suite.write(
      "app.spec.ts",
      specOf({
        sends: `${open("none")} await traffic.withoutConsent(async () => {
            ${send("/api/matomo.php?idsite=1&e_a=early")} ${send(`${ads}G100&fst=1`)} });
          ${send("https://www.facebook.com/tr/?id=1&ev=Microdata")} ${send("https://www.facebook.com/tr/?id=1&ev=Lead")}`,
      }),
    );
    suite.configure({ strict: true, snapshot: true });
    expect((await suite.run("-u")).output).toMatch(/early\n.*went to Matomo without[^]*1 issue/);
    expect(suite.shop.apiRequests).toEqual([]);
    const lines = suite.linesOf("sends", "app.spec.ts").map((line) => line.split(" ", 3).join(" "));
    expect(lines).toEqual(["Lead → meta", "conversion → google-ads", "early → matomo"]);

    suite.configure({ strict: true, pixels: false });
    expect((await suite.run()).output).toMatch(
      /No analytics event came.*Matomo, Meta were not read/,
    );
    expect(suite.shop.apiRequests).toEqual([]);
  });

  test.each([true, false])("sees what is sent during unload, with CDP: %p", async (hasCdp) => {
    const withoutCdp = `test.beforeAll(({ browser }) => { browser.newBrowserCDPSession = () => Promise.reject(new Error("No CDP")); });`;
    const leaves = `${open("segment_batching,mixpanel,posthog,ga4")} await page.click("#pay"); await page.waitForURL("/thanks");
      expect(await page.evaluate(() => Object.keys(sessionStorage).join())).not.toContain("avo");`;
    const blocks = `${open("none")} await page.evaluate(() => addEventListener("pagehide", () => {
        navigator.sendBeacon("/api/g/collect?v=2&tid=G-1", "en=left");
        navigator.sendBeacon("/api/draft", "text");
      }));
      await page.goto("/thanks");`;
    const { output } = await run(specOf({ leaves, blocks }) + (hasCdp ? "" : withoutCdp));
    expect(suite.counts()).toEqual({ payment_chosen: 4, order_completed: 4, left: 1 });
    expect(suite.shop.apiRequests).toEqual(["POST /api/draft"]);
    expect(output.match(/has no CDP/g) ?? []).toHaveLength(hasCdp ? 0 : 1);
  });

  describe("with Google's script blocked", () => {
    const TAG = "https://www.googletagmanager.com/gtag/js?id=G-1";
    const loadTag = `await page.evaluate(() => void document.head.append(Object.assign(document.createElement("script"), { src: "${TAG}" })));`;
    const pushes = (name) => `await page.route("${TAG}", (route) => route.abort());
      await page.clock.setFixedTime("2020-02-02"); ${open("none")} ${loadTag}
      await page.evaluate(() => {
        const layer = (self.${name} = self.${name} || [{ event: "early", at: document.body }]);
        (function () { layer.push(arguments); })("event", "sign_up", { method: "mail", send_to: "G-1" });
        const item = { event: "gtm.js" };
        layer.push(item, { event: "cyclic", item: Object.assign(item, { item }) });
        setTimeout(() => layer.push({ event: "late" }), 20_000);
      });`;

    test.each([true, "shopLayer"])("reads the dataLayer with dataLayer: %p", async (dataLayer) => {
      const waits = `expect(await traffic.waitFor("sign_up")).toEqual({ event: "sign_up", properties: { method: "mail" }, source: "ga4" });`;
      const spec = specOf({ pushes: pushes(dataLayer === true ? "dataLayer" : dataLayer) + waits });
      expect((await run(spec, { analytics: { dataLayer } })).status).toBe(0);
      expect(suite.counts()).toEqual({ early: 1, sign_up: 1, cyclic: 1 });
    });

    test("reads what is pushed during unload, once the next page has loaded", async () => {
      const leaves = `${open("none")} await page.evaluate(() => {
          self.dataLayer = [];
          for (const event of ["beforeunload", "visibilitychange", "pagehide"])
            addEventListener(event, () => dataLayer.push({ event }));
        });
        await page.goto("/thanks");`;
      await run(specOf({ leaves }), { analytics: { dataLayer: true } });
      expect(suite.counts()).toEqual({ beforeunload: 1, visibilitychange: 1, pagehide: 1 });
    });

    test("reads each push once if the page replaces push, or shares its array with a frame", async () => {
      const steps = (event, change) => `${open("none")} await page.evaluate(() => {
          self.dataLayer = [];
          ${change};
          dataLayer.push({ event: "${event}" });
        });`;
      const replace = "dataLayer.push = (item) => Array.prototype.push.call(dataLayer, item)";
      const share = `document.body.appendChild(document.createElement("iframe"));
        frames[0].eval("self.dataLayer = parent.dataLayer")`;
      await run(specOf({ replaced: steps("replaced", replace), shared: steps("shared", share) }), {
        analytics: { dataLayer: true },
      });
      expect(suite.counts()).toEqual({ replaced: 1, shared: 1 });
    });

    test("a run without events names the causes and the fixes", async () => {
      const { status, output } = await run(
        specOf({ pushes: pushes("dataLayer").replace(/.*sign_up.*/, "") }),
      );
      expect(status).toBe(1);
      expect(output).toMatch(
        /GA4's script or settings was aborted.*dataLayer has events.*dataLayer: true/,
      );
    });

    test("waits for a slow script, and warns of one that never comes", async () => {
      const hit = "https://www.google-analytics.com/g/collect?v=2&tid=G-1&en=slow";
      const { output } = await run(
        specOf({
          slow: `await page.route("${TAG}", (route) => setTimeout(() => route.fulfill({ body: 'navigator.sendBeacon("${hit}")' }), 4000)); ${open("none")} ${loadTag}`,
          hangs: `await page.route("${TAG}", () => {}); ${open("none")} ${loadTag}`,
        }),
      );
      expect(suite.counts()).toEqual({ slow: 1 });
      expect(output.match(/had not loaded at the end of "\w+"/g)).toEqual([
        'had not loaded at the end of "hangs"',
      ]);
    });
  });

  test("masks tokens and addresses in a report's paths and in a drafted plan's names", async () => {
    const spec = (token, n) =>
      specOf({
        resets: `await page.goto("/reset/${token}/kim@shop.example?with=segment");
          await page.evaluate(() => track("Viewed " + location.pathname, { n: ${n} }));`,
      });
    suite.write("app.spec.ts", spec("x9Fq2LmZ81kTw", "1"));
    suite.configure({ plan: "plan.json" });
    await suite.run();
    expect(JSON.parse(suite.read("plan.json"))[0].title).toBe(
      "Viewed /reset/<token>/<e-mail address>",
    );
    suite.write("app.spec.ts", spec("0b1f7c3e-52aa-4c11-9d0e-7e6f5a4b3c2d", '"1"'));
    const { output } = await suite.run();
    expect(output).toMatch(/TypeMismatch.*\n.*resets, on \/reset\/<token>\/<e-mail address>\n/);
    // Playwright prints the lines of a failed test.
    expect(output.replace(/^ *>? *\d+ \|.*/gm, "")).not.toMatch(/kim|0b1f/);
  });
});
