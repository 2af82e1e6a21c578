import { allowOtherOrigins } from "../../tools/server/http";
import { listenOnLoopback } from "../helpers/api";
import { bundle, describeInChromium } from "../helpers/chromium";
import { ENTRIES, useSdkPages } from "../helpers/sdkPage";
import { eventually, sleep } from "../helpers/wait";

const scripts = {};
const LIBRARIES = {
  snowplow: `self.snowplow = { ...require("@snowplow/browser-tracker"), ...require("@snowplow/browser-plugin-media") };`,
  segment: `self.segment = require("@segment/analytics-next");`,
  none: "",
};

describeInChromium.each(ENTRIES)("with the %s entry", (entry) => {
  const { site, api, visit, flush } = useSdkPages(entry);

  /** A page with the plugins, whose calls to the inspector are also listed in `self.calls`. */
  async function open(library = "none") {
    const page = await visit();
    scripts[library] ??= bundle(
      `import * as plugins from "avo-inspector/plugins"; self.plugins = plugins; ${LIBRARIES[library]}`,
    );
    await page.addScriptTag({ content: scripts[library] });
    await page.evaluate(() => {
      const track = self.inspector.trackSchemaFromEvent.bind(self.inspector);
      self.calls = [];
      self.inspector.trackSchemaFromEvent = (...call) => (self.calls.push(call), track(...call));
    });
    return page;
  }
  const callsOf = async (page) => JSON.parse(await page.evaluate(() => JSON.stringify(self.calls)));
  const shapes = () =>
    api.events.map((event) =>
      [event.eventName, ...event.eventProperties.map((each) => each.propertyName)].join(" "),
    );

  let collector, collected;
  beforeEach(async () => {
    collected = [];
    collector = await listenOnLoopback(async (request, response) => {
      allowOtherOrigins(request, response);
      const body = Buffer.concat(await request.toArray());
      if (body.length) collected.push(JSON.parse(body));
      response.end("{}");
    });
  });
  afterEach(() => collector.close());

  describe("snowplowPlugin", () => {
    async function runTracker({ url, encodeBase64, isInspected, options }) {
      const { snowplow, plugins, inspector } = self;
      snowplow.newTracker("t", url, {
        encodeBase64,
        // Its queue in localStorage would carry over from one run to the next.
        stateStorageStrategy: "cookie",
        // Else its count of the session's events depends on when the cookie is written.
        synchronousCookieWrite: true,
        contexts: { session: true },
        plugins: [
          snowplow.SnowplowMediaPlugin(),
          ...(isInspected ? [plugins.snowplowPlugin(inspector, options)] : []),
        ],
      });
      snowplow.trackPageView({ title: "Größe 😀" });
      snowplow.trackStructEvent({ category: "名前", action: "click", value: 1.5 });
      snowplow.trackSelfDescribingEvent({
        event: { schema: "iglu:com.acme/search/jsonschema/1-0-0", data: { term: "é😀>>>???" } },
      });
      const id = "video";
      snowplow.startMediaTracking({ id, player: { duration: 60 }, session: false });
      for (const step of ["Play", "Pause", "SeekStart", "SeekEnd", "End"])
        snowplow[`trackMedia${step}`]({ id });
      snowplow.endMediaTracking({ id });
    }
    const NAMES = [
      "page_view",
      "structured_event",
      "search",
      "play_event",
      "pause_event",
      "seek_start_event",
      "seek_end_event",
      "end_event",
    ];

    test.each([true, false])("decodes each kind of event, with base64 %p", async (encodeBase64) => {
      const page = await open("snowplow");
      await page.evaluate(runTracker, { url: collector.url, encodeBase64, isInspected: true });
      await flush(page);
      expect(api.names()).toEqual(NAMES);

      const properties = Object.fromEntries(await callsOf(page));
      const $entities = { client_session: [{ sessionIndex: 1 }], web_page: [{}] };
      expect(properties).toMatchObject({
        page_view: { page_title: "Größe 😀", page_url: site.url + "/app", $entities },
        structured_event: { category: "名前", action: "click", value: 1.5, $entities },
        search: { term: "é😀>>>???", $entities },
        pause_event: { $entities: { media_player: [{ duration: 60, paused: true }] } },
      });
    });

    test.each([true, false])(
      "leaves Snowplow's requests as they are, with base64 %p",
      async (encodeBase64) => {
        const runs = [];
        for (const isInspected of [false, true]) {
          await site.context.clearCookies();
          const page = await open("snowplow");
          await page.evaluate(runTracker, { url: collector.url, encodeBase64, isInspected });
          await eventually(() =>
            expect(collected.flatMap((batch) => batch.data)).toHaveLength(NAMES.length),
          );
          const payloads = collected.splice(0).flatMap((batch) => batch.data);
          const text = JSON.stringify(payloads, (key, value) =>
            ["cx", "ue_px"].includes(key) ? String(Buffer.from(value, "base64url")) : value,
          );
          // Ids and times differ from run to run.
          runs.push(text.replace(/[\da-f-]{36}|\d{13}|\d{4}-\d\d-\d\dT[\d:.]+Z/g, "_"));
          await page.close();
        }
        expect(runs[1]).toBe(runs[0]);
      },
    );

    test("decodes page pings, and can leave entities out", async () => {
      const page = await open("snowplow");
      await page.evaluate((url) => {
        self.snowplow.newTracker("t", url, {
          plugins: [self.plugins.snowplowPlugin(self.inspector, { entities: false })],
        });
        self.snowplow.enableActivityTracking({ minimumVisitLength: 1, heartbeatDelay: 1 });
        self.snowplow.trackPageView({ title: "Shop" });
        document.body.style.height = "5000px";
        setInterval(() => scrollBy(0, 10), 100);
      }, collector.url);
      await eventually(async () => expect((await callsOf(page)).length).toBeGreaterThan(1));
      await flush(page);
      expect(shapes()[1]).toMatch(/^page_ping page_title page_url( pp_[xy]offset_m(in|ax))+$/);
      expect(api.events[1].eventProperties.at(-1)).toEqual({
        propertyName: "pp_yoffset_max",
        propertyType: "int",
      });
    });

    test.each(["Do Not Track", "its opt-out cookie"])("sends nothing under %s", async (cause) => {
      const page = await open("snowplow");
      await page.evaluate(
        ([url, isDoNotTrack]) => {
          if (isDoNotTrack) Object.defineProperty(navigator, "doNotTrack", { value: "1" });
          const plugins = [self.plugins.snowplowPlugin(self.inspector)];
          self.snowplow.newTracker("t", url, {
            respectDoNotTrack: true,
            anonymousTracking: true,
            plugins,
          });
          self.snowplow.setOptOutCookie("out");
          self.snowplow.trackStructEvent({ category: "before", action: "a" });
          document.cookie = "out=1";
        },
        [collector.url, cause === "Do Not Track"],
      );
      // The tracker remembers cookies for a moment.
      await sleep(200);
      await page.evaluate(() => self.snowplow.trackPageView());
      await flush(page);
      await sleep(200);
      expect(api.names()).toEqual(cause === "Do Not Track" ? [] : ["structured_event"]);
      expect(collected.flatMap((batch) => batch.data)).toHaveLength(api.events.length);
    });

    test("skips a payload that cannot be decoded, with one warning", async () => {
      const page = await open();
      await page.evaluate(() => {
        const { afterTrack } = self.plugins.snowplowPlugin(self.inspector);
        for (const payload of [{ e: "ue", ue_pr: "s3cret" }, { e: "tr" }, { e: "pv" }])
          afterTrack(payload);
      });
      await flush(page);
      expect(api.names()).toEqual(["page_view"]);
      expect(site.messages).toEqual([expect.stringMatching(/^warning: .*Snowplow.*ue_pr/)]);
      expect(site.messages[0]).not.toContain("s3cret");
    });
  });

  test("segmentPlugin inspects track calls, and Segment still sends them", async () => {
    const page = await open("segment");
    await page.evaluate(async (url) => {
      const integrations = {
        "Segment.io": { apiKey: "key", apiHost: new URL(url).host, protocol: "http" },
      };
      const cdnSettings = { integrations, metrics: { sampleRate: 0 } };
      const [analytics] = await self.segment.AnalyticsBrowser.load({
        writeKey: "key",
        cdnSettings,
      });
      await analytics.register(self.plugins.segmentPlugin(self.inspector));
      await analytics.identify("user", { plan: "pro" });
      await analytics.track("Order", { total: 5 });
    }, collector.url);
    await flush(page);
    expect(shapes()).toEqual(["Order total"]);
    await eventually(() => expect(collected).toHaveLength(2));
    expect(collected.sort((a, b) => a.type.localeCompare(b.type))).toMatchObject([
      { type: "identify" },
      { event: "Order", properties: { total: 5 } },
    ]);
  });

  describe("inspectDataLayer", () => {
    test("sees each item once, with push wrapped before and after it, until stopped", async () => {
      const page = await open();
      const result = await page.evaluate(() => {
        const seen = [];
        function wrapAsGtmDoes(label) {
          const previous = self.dataLayer.push;
          self.dataLayer.push = function (...items) {
            previous.apply(self.dataLayer, items);
            seen.push(`${label} ${items[0].event}`);
            return label;
          };
        }
        self.dataLayer = [{ event: "held" }];
        wrapAsGtmDoes("before");
        const stop = self.plugins.inspectDataLayer(self.inspector);
        const returned = self.dataLayer.push({ event: "one" }, { event: "two" });
        wrapAsGtmDoes("after");
        self.dataLayer.push({ event: "three" });
        stop();
        self.dataLayer.push({ event: "four" });
        return { seen, returned, length: self.dataLayer.length };
      });
      await flush(page);
      expect(api.names()).toEqual(["held", "one", "two", "three"]);
      expect(result).toEqual({
        seen: ["before one", "before three", "after three", "before four", "after four"],
        returned: "before",
        length: 5,
      });
    });

    test("reads gtag calls, and skips what is no event of the site's", async () => {
      const page = await open();
      await page.evaluate(() => {
        self.plugins.inspectDataLayer(self.inspector);
        const gtag = new Function("dataLayer.push(arguments)");
        gtag("config", "G-1", { a: 1 });
        gtag("event", "login", { method: "sso", ga_id: 1, _internal: 1 });
        gtag("event", "sale", { send_to: "G-1", event_callback() {}, event_timeout: 9, value: 1 });
        gtag("event", "bare");
        self.dataLayer.push(null, () => {}, ["event", "array"], 7, { a: 1 }, { event: 7 });
        self.dataLayer.push({ event: "gtm.click", "gtm.element": document.body });
        self.dataLayer.push({
          event: "click",
          "gtm.element": document.body,
          eventCallback() {},
          target: document.body,
          get broken() {
            throw new Error("no");
          },
        });
      });
      await flush(page);
      expect(shapes()).toEqual(["login method", "sale value", "bare", "click target broken"]);
      expect(site.messages).toEqual([]);
    });

    test.each(["getUntrustedMessageValue", "getUntrustedUpdateValue"])(
      "opens what a template pushed, boxed with %s",
      async (method) => {
        const page = await open();
        await page.evaluate((method) => {
          const box = (message) => Object.create({ [method]: () => message });
          function wrapAsGtmDoes() {
            const previous = self.dataLayer.push;
            self.pushFromTemplate = (message) => previous.call(self.dataLayer, box(message));
          }
          self.dataLayer = [box({ event: "held", a: 1 })];
          self.plugins.inspectDataLayer(self.inspector);
          wrapAsGtmDoes();
          self.pushFromTemplate({ event: "pushed", b: 1 });
        }, method);
        await flush(page);
        expect(shapes()).toEqual(["held a", "pushed b"]);
      },
    );

    test("sees each item once across stops and starts, and all for another inspector", async () => {
      const page = await open();
      const other = await page.evaluate(() => {
        const start = (inspector = self.inspector) => self.plugins.inspectDataLayer(inspector);
        const repeated = { event: "repeated" };
        self.dataLayer = [{ event: "trimmed" }, repeated];
        start()();
        self.dataLayer.shift();
        self.dataLayer.push({ event: "meanwhile" }, repeated);
        start()();
        start();
        const names = [];
        start({ trackSchemaFromEvent: (name) => names.push(name) });
        return names;
      });
      await flush(page);
      expect(api.names()).toEqual(["trimmed", "repeated", "meanwhile", "repeated"]);
      expect(other).toEqual(["repeated", "meanwhile", "repeated"]);
    });

    test("applies its filters to a dataLayer of another name", async () => {
      const page = await open();
      await page.evaluate(() => {
        self.plugins.inspectDataLayer(self.inspector, {
          dataLayerName: "layer",
          eventsToInclude: ["A", "B"],
          eventsToExclude: ["B"],
          propertiesToInclude: ["a", "b"],
          propertiesToExclude: ["b"],
        });
        for (const event of "ABC") self.layer.push({ event, a: 1, b: 1, c: 1 });
      });
      await flush(page);
      expect(shapes()).toEqual(["A a"]);
    });
  });
});
