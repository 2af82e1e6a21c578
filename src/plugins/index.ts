export { amplitudePlugin } from "./amplitudePlugin.js";
export { inspectDataLayer } from "./inspectDataLayer.js";
export { mixpanelPlugin } from "./mixpanelPlugin.js";
export { posthogPlugin } from "./posthogPlugin.js";
export { segmentPlugin } from "./segmentPlugin.js";
export { snowplowPlugin } from "./snowplowPlugin.js";
export type { DataLayerOptions } from "./inspectDataLayer.js";
export type { SnowplowPluginOptions } from "./snowplowPlugin.js";
