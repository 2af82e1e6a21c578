import { bundle, describeInChromium, useBrowser } from "../helpers/chromium";
import { eventually } from "../helpers/wait";

const PLAN = {
  title: "buy",
  properties: { total: { type: "number" }, hooked: {}, utm_term: { const: "own" } },
  required: ["hooked", "utm_term"],
  additionalProperties: false,
};

/** Each has its default settings, a hook of the app's own that adds a property, and an automatic event. A plugin may be added twice. */
const APPS = {
  posthog: `const { posthog } = require("posthog-js");
    posthog.init("k", { opt_out_useragent_filter: true, before_send: (event) => (event.properties.hooked = 1, event) });
    posthogPlugin(inspector, posthog);
    posthogPlugin(inspector, posthog);
    posthog.identify("user");
    self.track = (...args) => void posthog.capture(...args);
    self.optOut = () => posthog.opt_out_capturing();`,
  mixpanel: `const library = require("mixpanel-browser");
    const mixpanel = library.default ?? library;
    mixpanel.init("k", { track_pageview: true, hooks: { before_track: (name, own) => [name, { ...own, hooked: 1 }] } });
    mixpanelPlugin(inspector, mixpanel);
    mixpanelPlugin(inspector, mixpanel);
    mixpanel.identify("user");
    self.track = (...args) => void mixpanel.track(...args);
    self.optOut = () => mixpanel.opt_out_tracking();`,
  amplitude: `const amplitude = require("@amplitude/analytics-browser");
    amplitude.add({ execute: async (event) => ({ ...event, event_properties: { ...event.event_properties, hooked: 1 } }) });
    amplitude.add(amplitudePlugin(inspector));
    const started = amplitude.init("k").promise;
    self.track = (...args) => started.then(() => amplitude.track(...args).promise).then(() => {});
    self.optOut = () => amplitude.setOptOut(true);`,
};

describeInChromium("with the real library", () => {
  const site = useBrowser();

  test.each(Object.entries(APPS))(
    "%s: only a wrong event of the app is a violation",
    async (_, code) => {
      await site.context.route(/^https:/, (route) => route.fulfill({ json: { code: 200 } }));
      // Mixpanel ignores a browser that calls itself headless.
      await site.context.addInitScript(() =>
        Object.defineProperty(navigator, "userAgent", { value: "Mozilla/5.0 Chrome/140" }),
      );
      const page = await site.open("/?utm_source=mail&gclid=1");
      await page.addScriptTag({
        content:
          bundle(`const { posthogPlugin, mixpanelPlugin, amplitudePlugin } = require("avo-inspector/plugins");
        self.found = [];
        self.inspector = new (require("avo-inspector").AvoInspector)({ apiKey: "k", env: "staging", version: "1", endpoint: null,
          trackingPlan: ${JSON.stringify(PLAN)}, onViolation: ({ violations }) => found.push(...violations.map(({ code }) => code)) });
        ${code}`),
      });
      for (const total of [9.5, "9.5"])
        await page.evaluate((total) => self.track("buy", { total, utm_term: "own" }), total);
      await eventually(async () => expect(await page.evaluate("found")).toEqual(["TypeMismatch"]));
      await page.evaluate("optOut(), track('unplanned')");
      expect(await page.evaluate("inspector.flush().then(() => found)")).toEqual(["TypeMismatch"]);
    },
  );
});
