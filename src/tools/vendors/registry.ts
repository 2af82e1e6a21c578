import { didYouMean } from "../../validation/nearMiss.js";
import { InputError } from "../InputError.js";
import { amplitude } from "./amplitude.js";
import type { TrafficEvent } from "./common/event.js";
import type { Vendor } from "./common/Vendor.js";
import { datadog } from "./datadog.js";
import { ga4 } from "./ga4/ga4.js";
import { inspector } from "./inspector.js";
import { mixpanel } from "./mixpanel.js";
import { otherTrackerNamed } from "./otherTrackers.js";
import { adobe, adobeWebSdk } from "./pixels/adobe.js";
import { floodlight, googleAds, universalAnalytics } from "./pixels/google.js";
import { linkedIn } from "./pixels/linkedIn.js";
import { matomo } from "./pixels/matomo.js";
import { meta } from "./pixels/meta.js";
import { microsoftAds } from "./pixels/microsoftAds.js";
import { tikTok } from "./pixels/tikTok.js";
import { x } from "./pixels/x.js";
import { plausible } from "./plausible.js";
import { posthog } from "./posthog.js";
import { migrateSource, rudderstack, segment } from "./segment.js";
import { snowplow } from "./snowplow/snowplow.js";
import { umami } from "./umami.js";
import { UNREAD_TRACKERS } from "./unreadTrackers.js";
import { vercel } from "./vercel.js";

/**
 * The first vendor that recognises a request reads it. PostHog comes before Mixpanel, because its
 * events also have the keys that identify Mixpanel's.
 */
export const VENDORS: Vendor[] = [
  ...[inspector, ga4, segment, rudderstack, amplitude, posthog, mixpanel, snowplow],
  ...[vercel, plausible, umami, datadog],
  ...[meta, googleAds, floodlight, universalAnalytics, microsoftAds, linkedIn, x, matomo],
  ...[adobe, adobeWebSdk, tikTok],
  ...UNREAD_TRACKERS,
];

/** The source of items from a dataLayer, which no request carries. */
export const DATA_LAYER = "dataLayer";

const BY_SOURCE = new Map(VENDORS.map((vendor) => [vendor.source, vendor]));

export const vendorOf = (source: string) => BY_SOURCE.get(source) ?? otherTrackerNamed(source);

/** For a name that a user gave, which may be a source or a label. Throws an InputError. */
export function vendorNamed(name: string): Vendor {
  const source = String(name).toLowerCase().replaceAll(" ", "-");
  const vendor = VENDORS.find(({ label }) => label === name) ?? vendorOf(source);
  if (vendor) return vendor;
  throw new InputError(`There is no vendor "${name}"${didYouMean(source, BY_SOURCE) || "."}`);
}

export const labelOfSource = (source: string) => vendorOf(source)?.label ?? source;

export const isHeartbeat = (event: TrafficEvent) => !!vendorOf(event.source)?.isHeartbeat?.(event);

/** The vendor whose library loads its code or settings from this URL, if there is one. */
export const vendorOfSetup = (url: URL) => VENDORS.find((vendor) => vendor.isSetupRequest?.(url));

/** The vendor whose script this is, if nothing shows what that script would send until it has loaded. */
export const vendorOfUnreadScript = (url: URL) =>
  VENDORS.find(
    (vendor) =>
      vendor.unreadScript?.test(url.hostname + url.pathname) ||
      (!vendor.queue && vendor.isSetupRequest?.(url)),
  );

export { migrateSource };
