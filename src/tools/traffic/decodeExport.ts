// Recognises an item of a file by its content.
import { isRecord, type Json } from "../../support/json.js";
import { readDataLayerItem } from "../../plugins/readDataLayerItem.js";
import { InputError } from "../InputError.js";
import { batchOf, readItem, type Batch } from "./decodeRequest.js";
import type { Refusal, TrafficEvent } from "../vendors/common/event.js";
import { countingEverySend, inspector } from "../vendors/inspector.js";
import { whyUnreadable } from "./otherExports.js";
import { readRecord } from "./recording.js";
import { DATA_LAYER, VENDORS } from "../vendors/registry.js";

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
  found?: TrafficEvent | Refusal;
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
  const vendor = VENDORS.find((each) => each.isExported(item));
  const isDataLayer = !vendor && showsDataLayer(item);
  const reason = (vendor ?? inspector) === inspector && !isDataLayer && whyUnreadable(item);
  if (reason) throw new InputError(reason);
  if (vendor || !(isDataLayer || isFlat(item))) {
    const event = readItem(vendor ?? inspector, item);
    return { found: event && !event.isReplay ? countingEverySend(event) : undefined };
  }

  return { found: readDataLayerEvent(item), isDataLayer };
}

export function readDataLayerEvent(item: unknown): TrafficEvent | undefined {
  const flat = readDataLayerItem(item, () => true);
  return flat && { source: DATA_LAYER, eventName: flat.event, properties: flat.properties };
}

/**
 * Apart from events, a dataLayer holds variables, commands and functions. Functions are dumped as
 * null.
 */
export const isNameless = (item: unknown) =>
  !isRecord(item) || !("event" in item || "eventName" in item);
