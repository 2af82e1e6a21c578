import { amplitude } from "./amplitude.js";
import { ga4 } from "./ga4/ga4.js";
import { inspector } from "./inspector.js";
import { mixpanel } from "./mixpanel.js";
import { posthog } from "./posthog.js";
import { segment } from "./segment.js";
import { snowplow } from "./snowplow/snowplow.js";
import type { Vendor } from "./common/Vendor.js";

/** In the order asked. PostHog's events also have the keys that mark Mixpanel's. */
export const VENDORS: Vendor[] = [inspector, ga4, segment, amplitude, posthog, mixpanel, snowplow];

/** The source of items from a dumped dataLayer, which no request carries. */
export const DATA_LAYER = "dataLayer";

export const vendorOf = (source: string) => VENDORS.find((vendor) => vendor.source === source);
export const labelOfSource = (source: string) => vendorOf(source)?.label ?? source;
