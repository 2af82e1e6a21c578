// Detects rows that look like flat events, but would give wrong results if they were checked as
// such.
import { type Json } from "../../support/json.js";
import { VENDORS } from "../vendors/registry.js";

const INSTEAD = "Give a HAR, a recording, or lines of { event, properties }";
/** What may stand beside an event's name without being one of its properties. */
const BESIDE_NAME =
  /^(eventName|type|id|time(stamp)?|ts|date|source|context|env|\w+(At|Id|Key|Version)|appName|lib\w+|samplingRate|avoFunction|eventHash|properties|eventProperties)$/;

/** The reason why an item that no vendor recognises cannot be read, if it cannot. */
export function whyUnreadable(item: Json): string | undefined {
  const kind = VENDORS.map((vendor) => vendor.describeUnusableExport?.(item)).find(Boolean);
  if (kind) return `it is a row of ${kind}. ${INSTEAD}`;
  if (!("eventName" in item) || item.properties != null || item.eventProperties != null)
    return undefined;
  const stray = Object.keys(item).find((key) => !BESIDE_NAME.test(key));
  return (
    stray && `an event's values belong under "properties", not beside its name as "${stray}" is`
  );
}
