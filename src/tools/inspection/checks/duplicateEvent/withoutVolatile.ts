// Leaves out the properties that an app fills in anew for every call, so that they hide no duplicate.
import { isRecord, type Json } from "../../../../support/json.js";
import { timeIn } from "../../../vendors/common/readers.js";

const UUID = /^[\da-f]{8}(-?[\da-f]{4}){3}-?[\da-f]{12}$/i;
/** A UUID under any other name, such as `product_id`, probably identifies a thing. */
const NAMES_A_CALL =
  /^(uuid|guid|nonce|idempotency.?key|(\w*(event|insert|request|trace|correlation|tracking|dedup\w*|hit|call|unique|log|action|interaction))[_ -]?(uu|gu)?id)$/i;
const NAMES_A_TIME = /^ts$|time|(^|[_ ])(ts|now|at)$|(sent|fired|occurred|clicked|tracked)_?at$/i;
const ISO_TIME = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d/;
/** A time this close to the event's own is the time of the call, whatever its name. */
const NOW_MS = 60_000;
const MAX_DEPTH = 2;

function isVolatile(key: string, value: unknown, time: number | undefined): boolean {
  if (typeof value === "number" ? value < 1e9 : typeof value !== "string" || value.length < 10)
    return false;
  if (typeof value === "string" && UUID.test(value)) return NAMES_A_CALL.test(key);
  const isTime = ISO_TIME.test(String(value)) || /^\d{10}(\d{3}){0,2}(\.\d+)?$/.test(String(value));
  if (!isTime || /id$/i.test(key)) return false;
  const isNow = !!time && Math.abs(timeIn(value)! - time) < NOW_MS;
  // A thing's own time, such as `created_at`, is not the time of the call.
  return (
    isNow ||
    (NAMES_A_TIME.test(key) && !/creat|updat|publish|start|end|depart|arriv|slot/i.test(key))
  );
}

/** Returns the same object if nothing is left out. */
export function withoutVolatile(values: Json, time: number | undefined, depth = 1): Json {
  let copy: Json | undefined;
  for (const key in values) {
    const value = values[key];
    const kept =
      depth < MAX_DEPTH && isRecord(value)
        ? withoutVolatile(value, time, depth + 1)
        : // Inside an object, a bare `uuid` is that object's.
          isVolatile(key, value, time) && !(depth > 1 && /^(uu|gu)id$/i.test(key))
          ? null
          : value;
    if (kept !== value) (copy ??= { ...values })[key] = kept;
  }
  return copy ?? values;
}
