import { amplitude } from "./amplitude.js";
import type { TrafficEvent } from "./common/event.js";
import type { Tracker, Vendor } from "./common/Vendor.js";
import { ga4 } from "./ga4/ga4.js";
import { inspector } from "./inspector.js";
import { mixpanel } from "./mixpanel.js";
import { PIXEL_TRACKERS } from "./pixels/trackers.js";
import { posthog } from "./posthog.js";
import { segment } from "./segment.js";
import { snowplow } from "./snowplow/snowplow.js";

/**
 * The first vendor that recognises a body reads it. PostHog comes before Mixpanel, because its
 * events also have the keys that identify Mixpanel's.
 */
export const VENDORS: Vendor[] = [inspector, ga4, segment, amplitude, posthog, mixpanel, snowplow];

/** The source of items from a dumped dataLayer, which no request carries. */
export const DATA_LAYER = "dataLayer";

/** Pixels are not among the vendors, because they are recognised only after all of those. */
export const TRACKERS: Tracker[] = [...VENDORS, ...PIXEL_TRACKERS];

const BY_SOURCE = new Map(TRACKERS.map((tracker) => [tracker.source, tracker]));
/**
 * Services that use another vendor's format, as RudderStack uses Segment's. Each has its own label
 * and limits, but keeps that vendor's `source`, so that existing recordings and baselines still match.
 */
const PRODUCTS = new Map(
  VENDORS.flatMap((vendor) =>
    Object.entries(vendor.products ?? {}).map(([id, product]) => [id, { ...vendor, ...product }]),
  ),
);

type Sent = Pick<TrafficEvent, "source" | "envelope">;

export const vendorOf = (source: string) => BY_SOURCE.get(source);

/** The id of the product that an event went to, which is its source unless several share that. */
export function productOf({ source, envelope }: Sent): string {
  const { products } = vendorOf(source) ?? {};
  for (const id in products) {
    if (envelope?.product === id || products[id].host.test(envelope?.host ?? "")) return id;
  }
  return source;
}

const trackerById = (id: string): Tracker | undefined => PRODUCTS.get(id) ?? vendorOf(id);

/** Like `vendorOf`, but with the label and the limits of the event's product. */
export const trackerOf = (event: Sent) => trackerById(productOf(event));
export const labelOfProduct = (id: string) => trackerById(id)?.label ?? id;
export const labelOfTracker = (event: Sent) => labelOfProduct(productOf(event));
export const isPixel = ({ source }: Sent) => !!vendorOf(source)?.isPixel;

export const isHeartbeat = (event: TrafficEvent) => !!vendorOf(event.source)?.isHeartbeat?.(event);

/** The vendor whose library loads its code or settings from this URL, if there is one. */
export const vendorOfSetup = (url: URL) =>
  TRACKERS.find((tracker) => tracker.isSetupRequest?.(url));
