// Inspector's own wire events, from any of its SDKs, and raw `{ event, properties }` ones.
import { hasAny } from "../../support/json.js";
import { InputError } from "../InputError.js";
import type { TrafficEvent } from "./common/event.js";
import { listWith, objectIn } from "./common/readers.js";
import { jsonAnswer, type Vendor } from "./common/Vendor.js";

/** A repeated Inspector event counts twice, so that users see that an SDK sent it twice. */
export function countingEverySend(event: TrafficEvent): TrafficEvent {
  if (event.sent) event.id = undefined;
  return event;
}

export const inspector: Vendor = {
  source: "inspector",
  label: "Inspector",
  paths: /\/inspector\/v[12]\/track$/,
  owns: (_, isAtPath) => isAtPath,
  defaultUrls: /\/inspector\/v[12]\/track/,
  shape: "a JSON array of events",

  itemsOf(body, urlMatch) {
    if (urlMatch === "sure") return Array.isArray(body) ? body : undefined;
    return listWith(
      body,
      urlMatch,
      (item) => "eventProperties" in item && hasAny(item, "libPlatform"),
    );
  },
  isExported: (item) =>
    item.type === "sessionStarted" ||
    ("eventName" in item && ("eventProperties" in item || !("event" in item))),

  read(sent) {
    // Older SDKs send this marker, which is not an event.
    if (sent.type === "sessionStarted") return undefined;
    const { eventName = sent.event, eventProperties, properties, messageId: id } = sent;
    if (typeof eventName !== "string" || !eventName.trim()) {
      throw new InputError('an event needs a name, in "eventName" or "event"');
    }
    if (properties != null || eventProperties == null) {
      return { kind: "app", eventName, properties: objectIn(sent, "properties"), id, sent };
    }
    if (!Array.isArray(eventProperties)) throw new InputError('"eventProperties" must be a list');
    return { kind: "app", eventName, eventProperties, id, sent };
  },

  // The SDKs that use the other routes read `success`.
  answer: ({ url }) =>
    jsonAnswer({ samplingRate: 1, success: url.pathname.includes("/v1/track") ? undefined : true }),
};
