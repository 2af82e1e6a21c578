// Rows that look like flat events, and would be misjudged as such.
import { isRecord, type Json } from "../../support/json.js";
import { hasAny } from "../vendors/common/Vendor.js";

const INSTEAD = "Give a HAR, a recording, or lines of { event, properties }";
/** What may stand beside an event's name without being one of its properties. */
const BESIDE_NAME =
  /^(eventName|type|id|time(stamp)?|ts|date|source|context|env|\w+(At|Id|Key|Version)|appName|lib\w+|samplingRate|avoFunction|eventHash|properties|eventProperties)$/;

function kindOf(item: Json): string | undefined {
  if (
    Array.isArray(item.event_params) ||
    (hasAny(item, "user_pseudo_id") && "event_name" in item)
  ) {
    return "GA4's BigQuery export, which mixes Google's parameters with the app's";
  }
  if (hasAny(item, "collector_tstamp", "etl_tstamp", "event_vendor", "v_tracker")) {
    return "Snowplow's enriched events, which no longer have the names and URIs that the tracker sent";
  }
  const isSegments =
    hasAny(item, "event_text", "context_library_name", "uuid_ts", "EVENT_TEXT", "UUID_TS") ||
    (hasAny(item, "received_at", "original_timestamp") && hasAny(item, "anonymous_id", "sent_at"));
  return isSegments && !isRecord(item.properties)
    ? "a warehouse's table, where names are rewritten and objects flattened"
    : undefined;
}

/** Why an item that is no vendor's cannot be read, if it cannot. */
export function whyUnreadable(item: Json): string | undefined {
  const kind = kindOf(item);
  if (kind) return `it is a row of ${kind}. ${INSTEAD}`;
  if (!("eventName" in item) || item.properties != null || item.eventProperties != null)
    return undefined;
  const stray = Object.keys(item).find((key) => !BESIDE_NAME.test(key));
  return (
    stray && `an event's values belong under "properties", not beside its name as "${stray}" is`
  );
}
