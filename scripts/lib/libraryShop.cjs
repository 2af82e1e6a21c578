// A shop that tracks each action with the real analytics libraries, at their default settings.
const { once } = require("node:events");
const { readFileSync } = require("node:fs");
const { createServer } = require("node:http");
const { join } = require("node:path");
const { buildSync } = require("esbuild");

/** Each adds a function to `trackers`. Only settings come from the shop's own server. */
const LIBRARIES = {
  segment: `
    const analytics = self.segment = require("@segment/analytics-next").AnalyticsBrowser.load({ writeKey: "k", cdnURL: origin });
    trackers.push((name, properties) => analytics.track(name, properties));`,
  rudderstack: `
    const analytics = new (require("@rudderstack/analytics-js/bundled").RudderAnalytics)();
    analytics.load(self.writeKey ?? "k", "https://shop.dataplane.rudderstack.com", { configUrl: origin });
    trackers.push((name, properties) => analytics.track(name, properties));`,
  amplitude: `
    const amplitude = require("@amplitude/analytics-browser");
    amplitude.init("k", self.amplitudeOptions);
    trackers.push((name, properties) => amplitude.track(name, properties));`,
  mixpanel: `
    const library = require("mixpanel-browser");
    const mixpanel = library.default ?? library;
    mixpanel.init("k");
    self.mixpanelLibrary = mixpanel;
    trackers.push((name, properties) => mixpanel.track(name, properties));`,
  posthog: `
    const { posthog } = require("posthog-js");
    posthog.init("k");
    self.posthog = posthog;
    trackers.push((name, properties) => posthog.capture(name, properties));`,
  snowplow: `
    const snowplow = require("@snowplow/browser-tracker");
    snowplow.newTracker("t", "https://collector.example");
    self.trackPage = () => snowplow.trackPageView();
    trackers.push((name, data) => snowplow.trackSelfDescribingEvent({ event: { schema: "iglu:com.shop/" + name + "/jsonschema/1-0-0", data } }));`,
  // gtag.js may not be copied. This holds a batch as it was seen to: for 5 s, or until the page leaves.
  ga4: `
    const start = Date.now();
    let [last, count] = [start, 0];
    const batch = {
      lines: [],
      flush() {
        const query = new URLSearchParams({ v: 2, tid: "G-1", cid: start, _p: start, _s: ++count, dl: location.href });
        if (batch.lines.length) navigator.sendBeacon("https://www.google-analytics.com/g/collect?" + query, batch.lines.splice(0).join("\\r\\n"));
      },
    };
    addEventListener("pagehide", batch.flush);
    trackers.push((en, properties) => {
      const line = new URLSearchParams({ en, _ee: 1, _et: -last + (last = Date.now()) || 1 });
      for (const [key, value] of Object.entries(properties)) line.set((typeof value === "number" ? "epn." : "ep.") + key, value);
      if (batch.lines.push(line) === 1) setTimeout(function () { batch.flush(); }, 5000);
    });`,
};

/** Other versions, builds and settings, which a page has only if it names them. */
const VARIANTS = {
  amplitude_old_cdn: `amplitude.init("k");
    trackers.push((name, properties) => amplitude.track(name, properties));`,
  amplitude_slow: LIBRARIES.amplitude.replace(
    "self.amplitudeOptions",
    "{ flushIntervalMillis: 20000 }",
  ),
  amplitude_js_batching: `
    const client = require("amplitude-js").getInstance();
    client.init("k", null, { batchEvents: true });
    trackers.push((name, properties) => client.logEvent(name, properties));`,
  segment_batching: LIBRARIES.segment.replace(
    "origin }",
    'origin }, { integrations: { "Segment.io": { deliveryStrategy: { strategy: "batching" } } } }',
  ),
  snowplow_buffer: LIBRARIES.snowplow.replace('example"', 'example", { bufferSize: 10 }'),
  posthog_old: LIBRARIES.posthog.replace("posthog-js", "posthog-1.100"),
  mixpanel_cdn: `trackers.push((name, properties) => mixpanel.track(name, properties));`,
};

const readPackageFile = (path) => readFileSync(join(__dirname, "../../node_modules", path), "utf8");
/** The vendors' own minified files, which are served as they are. Mixpanel's needs its snippet's stub. */
const CDN_FILES = {
  amplitude_old_cdn: () => readPackageFile("amplitude-2.11/lib/scripts/amplitude-min.js"),
  mixpanel_cdn: () =>
    'self.mixpanel = Object.assign([], { _i: [["k", {}, "mixpanel"]], __SV: 1.2, people: [] });' +
    readPackageFile("mixpanel-browser/dist/mixpanel.min.js"),
};
const ALL = { ...LIBRARIES, ...VARIANTS };

const SETTINGS = {
  "/v1/projects/k/settings": { integrations: { "Segment.io": { apiKey: "k" } } },
  "/sourceConfig/": { source: { id: "k", enabled: true, config: {}, destinations: [] } },
};

/** `mistake` names one to plant. */
const pageOf = (libraries, mistake) => `<!doctype html><title>Shop</title>
<script>const trackers = [];</script>
${libraries.map((name) => `<script src="/${name}.js"></script>`).join("")}
<button id="add">Add</button> <button id="twice">Twice</button> <button id="help">Help</button>
<button id="close">Close</button> <a id="pay" href="/thanks">Pay</a>
<script>
  const mistake = ${JSON.stringify(mistake)};
  const track = (name, properties) => trackers.forEach((each) => each(name, { ...properties }));
  const on = (id, handler) => (document.getElementById(id).onclick = handler);
  on("add", () => track("product_added", { [mistake === "rename" ? "id" : "sku"]: "MUG-1" }));
  on("twice", () => [1, 2].forEach(() => track("coupon_applied", { code: "TEN" })));
  on("help", () => void open("/help" + location.search));
  on("close", () => (track("help_closed", { topic: "returns" }), close()));
  on("pay", () => {
    if (mistake === "address") history.replaceState(null, "", "/cart?email=kim@shop.example");
    if (mistake !== "dropped") track("payment_chosen", { method: "card" });
    track("order_completed", { total: mistake === "type" ? "20" : 20 });
  });
</script>`;

/** A page has the libraries in its `?with=`, or all. `/thanks` has none. */
async function startLibraryShop() {
  const bundles = {};
  const bundleOf = (name) =>
    (bundles[name] ??=
      (CDN_FILES[name]?.() ?? "") +
      "\n;" +
      buildSync({
        stdin: { contents: ALL[name], resolveDir: join(__dirname, "../..") },
        bundle: true,
        minify: true,
        write: false,
      }).outputFiles[0].text);

  const server = createServer((request, response) => {
    const { pathname, searchParams } = new URL(request.url, "http://localhost");
    const send = (type, body) =>
      response.writeHead(200, { "Content-Type": `${type}; charset=utf-8` }).end(body);
    const library = pathname.slice(1, -3);
    if (pathname.startsWith("/api/")) shop.apiRequests.push(`${request.method} ${pathname}`);
    if (pathname in SETTINGS) return send("application/json", JSON.stringify(SETTINGS[pathname]));
    if (library in ALL) return send("text/javascript", bundleOf(library));
    const chosen =
      pathname === "/thanks"
        ? []
        : (searchParams.get("with")?.match(/\w+/g) ?? Object.keys(LIBRARIES));
    send(
      "text/html",
      pageOf(
        chosen.filter((name) => name in ALL),
        shop.mistake,
      ),
    );
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  Object.keys(ALL).forEach(bundleOf);
  const shop = {
    url: `http://127.0.0.1:${server.address().port}`,
    mistake: "",
    apiRequests: [],
    close: () => (server.closeAllConnections(), once(server.close(), "close")),
  };
  return shop;
}

module.exports = {
  startLibraryShop,
  LIBRARY_NAMES: Object.keys(LIBRARIES),
  VARIANT_NAMES: Object.keys(VARIANTS),
};
