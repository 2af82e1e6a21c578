import type { TrafficEvent } from "./event.js";

/** A retry comes soon after its first try, so memory stays flat by forgetting older ids. */
const GENERATION_SIZE = 25_000;
const MAX_KEY_LENGTH = 300;

/** Returns a function that tells whether an event has come before. */
export function createRetryFilter(): (event: TrafficEvent) => boolean {
  let recent = new Set<string>();
  let older = new Set<string>();

  return ({ id, source, eventName }) => {
    if (!id || (typeof id !== "string" && typeof id !== "number")) return false;
    const key = `${source} ${id} ${eventName}`;
    if (recent.has(key) || older.has(key)) return true;
    if (recent.size >= GENERATION_SIZE) [older, recent] = [recent, new Set()];
    if (key.length <= MAX_KEY_LENGTH) recent.add(key);
    return false;
  };
}
