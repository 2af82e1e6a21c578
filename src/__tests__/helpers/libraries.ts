/** Each sets `track`. Without `self.host`, the library calls its vendor's own. */
export const LIBRARIES = {
  segment: `
    const { AnalyticsBrowser } = require("@segment/analytics-next");
    const own = { cdnSettings: { integrations: { "Segment.io": { apiKey: "s3cr3t" } } } };
    const analytics = AnalyticsBrowser.load({ writeKey: "s3cr3t", ...(self.host ? { cdnURL: host } : own) });
    analytics.identify("user");
    analytics.page();
    self.track = (name, properties) => analytics.track(name, properties);`,
  amplitude: `
    const amplitude = require("@amplitude/analytics-browser");
    // It loses an event that comes just as its start ends, so wait for that.
    const started = amplitude.init("s3cr3t", { serverUrl: self.host && host + "/2/httpapi", autocapture: { pageViews: true, sessions: true }, fetchRemoteConfig: false });
    self.track = (name, properties) => started.promise.then(() => amplitude.track(name, properties));`,
  rudderstack: `
    const { RudderAnalytics } = require("@rudderstack/analytics-js/bundled");
    const analytics = new RudderAnalytics();
    analytics.load("s3cr3t", self.host ?? "https://shop.dataplane.rudderstack.com", { configUrl: self.host });
    analytics.page();
    self.track = (name, properties) => analytics.track(name, properties);`,
  "amplitude-js": `
    const client = require("amplitude-js").getInstance();
    client.init("s3cr3t", null, self.host && { apiEndpoint: host.replace("http://", ""), forceHttps: false });
    self.track = (name, properties) => client.logEvent(name, properties);`,
  mixpanel: `
    const mixpanel = require("mixpanel-browser");
    const library = mixpanel.default ?? mixpanel;
    library.init("s3cr3t", { ...(self.host && { api_host: host }), track_pageview: true, batch_flush_interval_ms: 200, ignore_dnt: true });
    library.identify("user");
    library.people.set({ plan: "free" });
    self.track = (name, properties) => library.track(name, properties);`,
  posthog: `
    const { posthog } = require("posthog-js");
    posthog.init("s3cr3t", { ...(self.host && { api_host: host }), opt_out_useragent_filter: true });
    self.track = (name, properties) => posthog.capture(name, properties);`,
  plausible: `
    const plausible = require("@plausible-analytics/tracker");
    self.__plausible = true;
    plausible.init({ domain: "shop.example", captureOnLocalhost: true, endpoint: self.host && host + "/api/event" });
    self.track = (name, props) => plausible.track(name, { props });`,
  datadog: `
    const { datadogRum } = require("@datadog/browser-rum");
    datadogRum.init({ applicationId: "shop", clientToken: "s3cr3t", proxy: self.host });
    self.track = (name, context) => {
      datadogRum.addAction(name, context);
      // It holds a batch for 30 s, or until the page is frozen.
      setTimeout(() => document.dispatchEvent(Object.assign(new Event("freeze"), { __ddIsTrusted: true })), 500);
    };`,
  snowplow: `
    const snowplow = require("@snowplow/browser-tracker");
    snowplow.newTracker("t", self.host ?? "https://collector.example");
    self.track = (name, data) => snowplow.trackSelfDescribingEvent({ event: { schema: "iglu:com.acme/" + name + "/jsonschema/1-0-0", data } });`,
};

export const sourceOf = (library) => (library === "amplitude-js" ? "amplitude" : library);
