// What an item holds beside the app's event: the library's own keys, and calls such as `identify`.
import { CAMPAIGN_KEY } from "../../../plugins/libraryKeys.js";
import { recordIn, type Json } from "../../../support/json.js";
import type { Call, TrafficEvent } from "./event.js";

/** The names under which a plan describes them, for every vendor. */
export const CALL_TYPES = ["page", "screen", "identify", "group"];

/** Libraries store a visitor's first and latest campaign as user properties. */
export function isAttributionKey(key: string): boolean {
  const bare = key.replace(/^\$?(initial_)?/, "");
  return CAMPAIGN_KEY.test(bare) || /^(referrer|referring_domain)$/.test(bare);
}

/** Joins the objects of operations such as `$set`. Gives nothing if the app has set no key. */
export function callOfTraits(
  eventName: string,
  parts: unknown[],
  isLibraryKey: (key: string) => boolean,
): Call | undefined {
  const all = Object.fromEntries(parts.flatMap((part) => Object.entries(recordIn(part)))) as Json;
  const split = splitLibraryKeys(all, isLibraryKey);
  return Object.keys(split.properties).length ? { eventName, ...split } : undefined;
}

/** The event, and then the call in it as an event of its own. */
export function withCall(event: TrafficEvent, call: Call | undefined): TrafficEvent[] {
  if (!call) return [event];
  const { source, id, envelope } = event;
  event.isExplicit ||= call.isExplicit;
  return [event, { source, kind: "call", id: id && `call ${id}`, envelope, ...call }];
}

/** Separates the app's properties from the library's, and hides the project's token. */
export function splitLibraryKeys(all: Json, isLibraryKey: (key: string) => boolean) {
  const properties = Object.create(null) as Json;
  const libraryProperties = Object.create(null) as Json;
  for (const key of Object.keys(all))
    (isLibraryKey(key) ? libraryProperties : properties)[key] = all[key];
  if ("token" in libraryProperties) libraryProperties.token = "[hidden]";
  return { properties, libraryProperties };
}

export const isTraits = ({ kind, eventName }: TrafficEvent) =>
  kind === "call" && !/^(page|screen)$/.test(eventName);
