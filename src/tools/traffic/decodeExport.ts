// An item of a file is known by its content.
import { isRecord, type Json } from "../../json.js";
import { readDataLayerItem } from "../../plugins/readDataLayerItem.js";
import { batchOf, readItem, type Batch } from "./decodeRequest.js";
import { inspector } from "./inspector.js";
import { readRecord } from "./recording.js";
import type { TrafficEvent } from "./vendor.js";
import { DATA_LAYER, VENDORS } from "./vendors.js";

/** A whole request's body, saved as it was sent. */
export function batchIn(item: unknown): Batch | undefined {
  if (!isRecord(item) || "event" in item || "eventName" in item) return undefined;
  if (![item.batch, item.events, item.data].some(Array.isArray)) return undefined;
  return batchOf(item, VENDORS);
}

/** A raw event has its properties in `properties`. A dataLayer has them beside `event`. */
function isFromDataLayer(item: Json): boolean {
  const keys = Object.keys(item);
  if (keys.some((key) => key.startsWith("gtm."))) return true;
  if (typeof item[0] === "string" || String(item.event).startsWith("gtm.")) return true;
  return typeof item.event === "string" && !("properties" in item) && keys.length > 1;
}

export interface Exported {
  event?: TrafficEvent;
  /** Whether the item shows its file to be a dataLayer, where items without a name are usual. */
  isDataLayer?: boolean;
}

/** Throws an InputError if the item is malformed. */
export function decodeExport(item: unknown): Exported {
  if (!isRecord(item)) return { event: readItem(inspector, item) };
  if ("recordVersion" in item) return { event: readRecord(item) };
  const vendor = VENDORS.find((each) => each.isExported(item));
  if (vendor || !isFromDataLayer(item)) return { event: readItem(vendor ?? inspector, item) };

  const found = readDataLayerItem(item, () => true);
  const event = found && {
    source: DATA_LAYER,
    eventName: found.event,
    properties: found.properties,
  };
  return { event, isDataLayer: true };
}

/** What a dataLayer holds beside events: variables, commands, and functions, which dump as null. */
export const isNameless = (item: unknown) =>
  !isRecord(item) || !("event" in item || "eventName" in item);
