// Calls that are not events: page views in Segment's format, and changes to a user or a group.
import type { Json } from "../../../support/json.js";
import type { Call, TrafficEvent } from "./event.js";
import { CAMPAIGN_KEY, recordIn, splitLibraryKeys } from "./readers.js";

/** The names under which a plan describes them, for every vendor. */
export const CALL_TYPES = ["page", "screen", "identify", "group"];

/** Libraries store a visitor's first and latest campaign as user properties. */
export function isAttributionKey(key: string): boolean {
  const bare = key.replace(/^\$?(initial_)?/, "");
  return CAMPAIGN_KEY.test(bare) || /^(referrer|referring_domain)$/.test(bare);
}

/** Joins the objects of operations such as `$set`. Gives nothing if the app has set no key. */
export function callOfTraits(
  type: string,
  parts: unknown[],
  isLibraryKey: (key: string) => boolean,
): Call | undefined {
  const all = Object.fromEntries(parts.flatMap((part) => Object.entries(recordIn(part)))) as Json;
  const split = splitLibraryKeys(all, isLibraryKey);
  return Object.keys(split.properties).length ? { type, ...split } : undefined;
}

/** The call in an event, as an event that a plan can describe. */
export function eventOfCall({
  source,
  call,
  id,
  envelope,
}: TrafficEvent): TrafficEvent | undefined {
  if (!call?.properties || !CALL_TYPES.includes(call.type)) return undefined;
  const { type: eventName, properties, libraryProperties } = call;
  return { source, eventName, properties, libraryProperties, id: id && `call ${id}`, envelope };
}
