import type { TrafficEvent } from "./event.js";
import { hashOf } from "./hashOf.js";
import { Recent } from "./Recent.js";

/** A retry comes soon after its first try. */
const REMEMBERED = 25_000;
const MAX_KEY_LENGTH = 300;

/** Returns a function that tells whether an event has come before. */
export function createRetryFilter(): (event: TrafficEvent) => boolean {
  const seen = new Recent<true>(REMEMBERED);

  return ({ id, source, eventName, properties, eventProperties }) => {
    if (!id || (typeof id !== "string" && typeof id !== "number")) return false;
    // With other content it is no retry, or else the order would decide which of the two is checked.
    const key = `${source} ${id} ${hashOf(properties ?? eventProperties)} ${eventName}`;
    if (seen.get(key)) return true;
    if (key.length <= MAX_KEY_LENGTH) seen.set(key, true);
    return false;
  };
}
