// Apps whose vendor's script does not load, or stays silent.
import { join } from "node:path";
import { bundle, describeInChromium, root } from "../../../helpers/chromium";
import { ends, failedIn, IMPORT, specOf, useSuite } from "../../../helpers/suite";

jest.setTimeout(400_000);

const TAG = "https://www.googletagmanager.com/gtag/js?id=G-1";
const load = (url) =>
  `document.head.append(Object.assign(document.createElement("script"), { src: "${url}" }));`;
const GTAG = "self.dataLayer = []; function gtag() { dataLayer.push(arguments); }";
const stub = (
  name,
  methods,
) => `self.${name} = Object.assign([], { _i: [], people: [], __SV: 1.2 });
  for (const method of "${methods}".split(" ")) ${name}[method] = (...args) => ${name}.push([method, ...args]);`;
const visit = (
  code,
  head = "",
) => `await page.route("http://localhost/", (route) => route.fulfill({ contentType: "text/html",
    body: ${JSON.stringify(`${head}<title>Shop</title><script>${code}</script><button onclick="buy()">Buy</button>`)} }));
  await page.goto("http://localhost/");`;
const BUY = 'await page.click("button");';

/** Each has its snippet, and the real script that the snippet asks for. */
const APPS = {
  posthog: [
    `${stub("posthog", "capture identify register")} posthog._i.push(["k", { autocapture: false }, "posthog"]);
    ${load("https://us-assets.i.posthog.com/static/array.js")}
    function buy() { posthog.register({ plan: "pro" }); posthog.identify("user-7", { seats: 2 }); posthog.capture("bought", { total: 9.5 }); }`,
    ["**/static/array.js", "posthog-js/dist/array.js"],
  ],
  mixpanel: [
    `${stub("mixpanel", "track identify")} mixpanel._i.push(["k", { track_pageview: true }, "mixpanel"]);
    ${load("https://cdn.mxpnl.com/libs/mixpanel-2-latest.min.js")}
    function buy() { mixpanel.identify("user-7"); mixpanel.track("bought", { total: 9.5 }); }`,
    ["**/mixpanel-2-latest.min.js", "mixpanel-browser/dist/mixpanel.min.js"],
  ],
  amplitude: [
    `self.amplitude = { _q: [], _iq: {}, invoked: true };
    for (const name of ["init", "track", "setUserId"]) amplitude[name] = (...args) => amplitude._q.push({ name, args, resolve() {} });
    ${load("https://cdn.amplitude.com/libs/analytics-browser-2.11-min.js.gz")} amplitude.init("k", { fetchRemoteConfig: false });
    function buy() { amplitude.track("bought", { total: 9.5 }); }`,
    ["**/*-min.js.gz", "amplitude-2.11/lib/scripts/amplitude-min.js"],
  ],
  segment: [
    `${stub("analytics", "track page identify")} analytics._writeKey = "k";
    ${load("https://cdn.segment.com/analytics.js/v1/k/analytics.min.js")} analytics.page("Home");
    function buy() { analytics.track("bought", { total: 9.5 }); }`,
    ["**/analytics.min.js", "@segment/analytics-next/dist/umd/standalone.js"],
  ],
};

/** Each library applies the setting before it tracks the event that came first. */
const EARLY_CALLS = {
  posthog: 'posthog.capture("early"); posthog.register({ area: "shop" });',
  mixpanel: 'mixpanel.track("early"); mixpanel.identify("user-7");',
  amplitude: 'amplitude.track("early"); amplitude.setUserId("user-7");',
};

describeInChromium("the calls that wait for a script", () => {
  const suite = useSuite();
  const withoutHashes = (title) =>
    suite.linesOf(title).map((line) => line.replace(/(→ \w+) \w{4}/, "$1"));

  test("give the snapshot that the real script gives", async () => {
    const early = Object.entries(EARLY_CALLS).map(([name, calls]) => [
      `early ${name}`,
      [`${APPS[name][0]} ${calls}`, APPS[name][1]],
    ]);
    const tests = [...Object.entries(APPS), ...early].map(([name, [code, [url, file]]]) => [
      name,
      `if (process.env.LOADS) await page.route("${url}", (route) =>
        route.fulfill({ contentType: "text/javascript; charset=utf-8", path: ${JSON.stringify(join(root, "node_modules", file))} }));
      await page.route("**/v1/projects/k/settings", (route) => route.fulfill({ json: { integrations: { "Segment.io": { apiKey: "k" } } } }));
      ${visit(code)} await traffic.issues(); ${BUY} await expect(traffic).toHaveSent("bought", {}, { times: 1 });`,
    ]);
    suite.write("shop.spec.ts", specOf(Object.fromEntries(tests)));
    suite.configureFixture({ snapshot: true });
    suite.env = { LOADS: "1" };
    expect(await suite.run("-u")).toEqual(ends(0, /7 passed/));
    suite.env = {};
    expect(await suite.run()).toEqual(ends(0, /7 passed/));
  });

  test("are read as GA4, Vercel and Plausible would get them, whether the script fails or is silent", async () => {
    const ga4 = `${GTAG} ${load(TAG)} gtag("config", "G-1", { area: "shop" }); gtag("config", "AW-1");
      function buy() { gtag("event", "add_to_cart", { gift: true, tags: [1, 2], currency: "EUR", value: 2, items: [{ id: 7, price: "2" }] });
        setTimeout(() => gtag("event", "idle"), 1800); }`;
    const silent = (url, body) =>
      `await page.route("${url}", (route) => route.fulfill({ contentType: "text/javascript", body: "${body}" }));`;
    const sent = `${BUY} await expect(traffic).toHaveSent("bought", { total: 9.5 });`;
    const vercel =
      bundle(`const { inject, track } = require("@vercel/analytics"); inject({ mode: "production" });
      self.buy = () => track("bought", { total: 9.5 });`);
    const plausible = `self.plausible = (...args) => (plausible.q ??= []).push(args); plausible("early");
      ${load("https://plausible.io/js/script.js")} function buy() { plausible("bought", { props: { total: 9.5 } }); }`;
    suite.write(
      "shop.spec.ts",
      specOf({
        failed: visit(ga4) + BUY,
        silent: silent(TAG, "") + visit(ga4) + BUY,
        vercel: visit(vercel) + sent,
        plausible: silent("**/script.js", "self.plausible = () => {}") + visit(plausible) + sent,
        unasked:
          visit(ga4.replace(load(TAG), ""), `<script type="text/plain" src="${TAG}"></script>`) +
          BUY,
      }),
    );
    suite.configureFixture({ snapshot: true });
    expect(await suite.run("-u")).toEqual(ends(0, /5 passed/));
    for (const title of ["failed", "silent"]) {
      expect(withoutHashes(title)).toEqual([
        'add_to_cart → ga4, anonymous  { "area": "shop", "currency": "EUR", "gift": "true", "items": [{ "item_id": "7", "price": 2 }], "tags": "1,2", "value": 2 }',
        expect.stringMatching(/^idle → ga4, anonymous {2}\{ "area": "shop" \}( {2}×0-1)?$/),
        'page_view → ga4, anonymous, /  { "area": "shop" }',
      ]);
    }
    expect(suite.linesOf("vercel")).toEqual(['bought → vercel  { "total": 9.5 }']);
    expect(suite.linesOf("plausible")).toEqual([
      'bought → plausible  { "total": 9.5 }',
      "early → plausible  {}",
    ]);
    expect(suite.linesOf("unasked")).toEqual(["The test sent no analytics events."]);
  });

  test("fail a test if they would reach nobody, or would be sent without consent", async () => {
    const [config, event] = ['gtag("config", "G-1");', 'gtag("event", "bought");'];
    const unasked = (steps) => `await traffic.withoutConsent(async () => { ${steps} });`;
    const csp = `<meta http-equiv="Content-Security-Policy" content="script-src 'unsafe-inline'">`;
    suite.write(
      "shop.spec.ts",
      specOf({
        unconfigured: visit(GTAG + load(TAG) + event),
        refused: visit(GTAG + load(TAG) + config + event, csp),
        tracked: unasked(visit(GTAG + load(TAG) + config)),
        container: visit(`${GTAG} dataLayer.push({ "gtm.start": 1, event: "gtm.js" }); ${event}`),
        denied: unasked(
          visit(
            `${GTAG} gtag("consent", "default", { analytics_storage: "denied" }); ${load(TAG) + config}`,
          ),
        ),
        disabled: unasked(
          visit(`self["ga-disable-G-1"] = true; ${GTAG + load(TAG) + config + event}`),
        ),
        "opted out": unasked(visit(`${APPS.posthog[0]} posthog.push(["opt_out_capturing"]);`)),
        dropped: unasked(visit(GTAG + event)),
        consents: `${unasked(visit(`${GTAG + config + event} function buy() { ${load(TAG)} }`))}
          ${BUY} await expect(traffic).toHaveSent("bought");`,
      }),
    );
    suite.configureFixture({});
    const result = await suite.run();
    expect(failedIn(result)).toEqual(["refused", "tracked", "unconfigured"]);
    for (const text of ["had no config", "Allow www.googletagmanager.com", "TrackedWithoutConsent"])
      expect(result.output).toContain(text);
  });

  test("do not let a test of consent pass because a tracker's script is missing", async () => {
    const unasked = (steps, options = {}) =>
      `await traffic.withoutConsent(async () => { ${steps} }, ${JSON.stringify(options)});`;
    const META = "https://connect.facebook.net/en_US/fbevents.js";
    const ads = `${load(TAG.replace("G-1", "AW-1"))} gtag("config", "AW-1");`;
    const csp = `<meta http-equiv="Content-Security-Policy" content="script-src 'unsafe-inline'">`;
    suite.write(
      "shop.spec.ts",
      specOf({
        meta: unasked(visit(load(META))),
        earlier:
          visit(`${load("https://s.pinimg.com/ct/core.js")} function buy() {}`) + unasked(BUY),
        container: unasked(visit(load("https://www.googletagmanager.com/gtm.js?id=GTM-1"))),
        plausible: unasked(
          visit("", '<script defer src="https://plausible.io/js/script.js"></script>'),
        ),
        umami: unasked(
          visit("", '<script data-website-id="1" src="https://stats.example/a.js"></script>'),
        ),
        other: unasked(visit(load("https://widgets.example/a.js"))),
        ads: unasked(visit(GTAG + ads)),
        denied: unasked(
          visit(`${GTAG} gtag("consent", "default", { ad_storage: "denied" }); ${ads}`),
        ),
        exempt: unasked(visit(load(META)), { except: ["Meta"] }),
        loaded: `await page.route("${META}", (route) => route.fulfill({ body: "" })); ${unasked(visit(load(META)))}`,
        left: visit(load(META)) + visit("") + unasked(""),
        refused: unasked(visit(load(META), csp)),
        consents: unasked(visit(`function buy() { ${load(META)} }`)) + BUY,
      }),
    );
    suite.configureFixture({});
    const result = await suite.run();
    expect(failedIn(result)).toEqual(["ads", "container", "earlier", "meta", "plausible", "umami"]);
    for (const label of ["Meta", "Pinterest", "Google Tag Manager", "Plausible", "Umami"])
      expect(result.output).toContain(`script of ${label}, which did not load`);
    expect(result.output).toContain("It went to Google Ads without consent");
  });

  test("still meet a snapshot of format 1 that has them under the dataLayer", async () => {
    suite.write(
      "shop.spec.ts",
      specOf({
        buys: visit(`${GTAG + load(TAG)} gtag("config", "G-1"); gtag("event", "bought");`),
      }),
    );
    const sent = [{ test: "shop.spec.ts › buys", event: "bought", to: "dataLayer", count: 1 }];
    suite.write("counts.json", { snapshotVersion: 1, sent });
    suite.configureFixture({ snapshot: "counts.json", dataLayer: true });
    expect(await suite.run()).toEqual(ends(0, /1 passed/));
  });

  test("the default context of connectOverCDP is watched, and stays usable", async () => {
    suite.write(
      "shop.spec.ts",
      `${IMPORT} import { spawn } from "node:child_process";
      test("connects", async ({ playwright, launchOptions: { executablePath, args } }, info) => {
        const flags = ["--headless", "--no-sandbox", "--remote-debugging-port=0", "--user-data-dir=" + info.outputPath("profile")];
        const running = spawn(executablePath, [...args, ...flags, "about:blank"]);
        const url = await new Promise((found) => running.stderr.on("data", (text) => /ws:\\S+/.test(text) && found(/ws:\\S+/.exec(text)[0])));
        let browser = await playwright.chromium.connectOverCDP(url);
        const [page] = browser.contexts()[0].pages();
        await page.goto("${suite.shop.url}/?with=snowplow");
        await page.click("#add");
        await browser.close();
        browser = await playwright.chromium.connectOverCDP(url);
        expect(await browser.contexts()[0].pages()[0].evaluate("fetch('/api/a').then(({ ok }) => ok)")).toBe(true);
        await browser.close();
        await new Promise((ended) => running.on("exit", ended).kill());
      });`,
    );
    suite.configureFixture({ snapshot: true });
    expect(await suite.run("-u")).toEqual(ends(0, /1 passed/));
    expect(suite.linesOf("connects")).toEqual([expect.stringMatching(/^product_added → snowplow/)]);
  });
});
