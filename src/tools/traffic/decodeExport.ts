// Recognises an item of a file by its content.
import { readDataLayerItem } from "../../plugins/readDataLayerItem.js";
import { isRecord, type Json } from "../../support/json.js";
import { InputError } from "../InputError.js";
import type { Refusal, TrafficEvent } from "../vendors/common/event.js";
import { countingEverySend, inspector } from "../vendors/inspector.js";
import { DATA_LAYER, VENDORS } from "../vendors/registry.js";
import { batchOf, readItem } from "./decodeRequest.js";
import type { Batch } from "./describeBatch.js";
import { readRecord } from "./recording.js";

const INSTEAD = "Give a HAR, a recording, or lines of { event, properties }";
/** What may stand beside an event's name without being one of its properties. */
const BESIDE_NAME =
  /^(eventName|type|id|time(stamp)?|ts|date|source|context|env|\w+(At|Id|Key|Version)|appName|lib\w+|samplingRate|avoFunction|eventHash|properties|eventProperties)$/;

/** The reason why an item that no vendor recognises cannot be read, if it cannot. */
function whyUnreadable(item: Json): string | undefined {
  const kind = VENDORS.map((vendor) => vendor.describeUnusableExport?.(item)).find(Boolean);
  if (kind) return `it is a row of ${kind}. ${INSTEAD}`;
  if (!("eventName" in item) || item.properties != null || item.eventProperties != null)
    return undefined;
  const stray = Object.keys(item).find((key) => !BESIDE_NAME.test(key));
  // Any other key may be an address or a token.
  const example = /^[a-z_]{1,30}$/i.test(stray ?? "") ? ` as "${stray}" is` : "";
  return stray && `an event's values belong under "properties", not beside its name${example}`;
}

/** A whole request's body, saved as it was sent. */
export function batchIn(item: unknown): Batch | undefined {
  if (!isRecord(item) || "event" in item || "eventName" in item) return undefined;
  if (![item.batch, item.events, item.data].some(Array.isArray)) return undefined;
  return batchOf(
    item,
    VENDORS.map((vendor) => ({ vendor, urlMatch: "sure" })),
  );
}

/** What only a dataLayer has: GTM's own items and keys, a call of `gtag`, or the clearing of `ecommerce`. */
function showsDataLayer(item: Json): boolean {
  if (typeof item[0] === "string" || String(item.event).startsWith("gtm.")) return true;
  return item.ecommerce === null || Object.keys(item).some((key) => key.startsWith("gtm."));
}

/** A raw event has its properties in `properties`. A flat one has them beside `event`. */
const isFlat = (item: Json) =>
  typeof item.event === "string" && !("properties" in item) && Object.keys(item).length > 1;

export interface Exported {
  found: (TrafficEvent | Refusal)[];
  /** Whether the item shows its file to be a dataLayer, where items without a name are usual. */
  isDataLayer?: boolean;
}

/** Throws an InputError if the item is malformed. */
export function decodeExport(item: unknown): Exported {
  if (!isRecord(item)) return { found: readItem(inspector, item) };
  if ("recordVersion" in item) return { found: readRecord(item) };
  if (
    typeof item.eventName === "string" &&
    isRecord(item.params) &&
    !item.properties &&
    !("event" in item)
  ) {
    return decodeExport({ eventName: item.eventName, properties: item.params });
  }
  const vendor = VENDORS.find((each) => each.isExported?.(item));
  const isDataLayer = !vendor && showsDataLayer(item);
  const reason = (vendor ?? inspector) === inspector && !isDataLayer && whyUnreadable(item);
  if (reason) throw new InputError(reason);
  if (vendor || !(isDataLayer || isFlat(item)))
    return { found: readItem(vendor ?? inspector, item).map(countingEverySend) };
  return { found: readDataLayerEvents(item), isDataLayer };
}

export function readDataLayerEvents(item: unknown): TrafficEvent[] {
  const flat = readDataLayerItem(item, () => true);
  return flat
    ? [{ source: DATA_LAYER, kind: "app", eventName: flat.event, properties: flat.properties }]
    : [];
}

/** A dataLayer also holds variables, commands, and functions, which are saved as null. */
export const isNameless = (item: unknown) =>
  !isRecord(item) || !("event" in item || "eventName" in item);
