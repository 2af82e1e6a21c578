import QuickLRU from "quick-lru";
import { hashOf, hashOfContent } from "../hashOf.js";
import type { TrafficEvent } from "../vendors/common/event.js";

/** A retry comes soon after its first try. */
const REMEMBERED = 25_000;
const MAX_KEY_LENGTH = 300;

/** Returns a function that says whether an event is a retry of an earlier one. */
export function createRetryFilter(): (event: TrafficEvent) => boolean {
  const seen = new QuickLRU<string, number>({ maxSize: REMEMBERED });

  return ({ id, source, kind, eventName, properties, eventProperties }) => {
    if (!id || (typeof id !== "string" && typeof id !== "number")) return false;
    // An event with the same id but other content is not a retry. Otherwise the order would decide
    // which is checked. But the copies of a pixel's hit, to several hosts, may differ.
    const values = kind === "pixel" ? 0 : hashOfContent(properties ?? eventProperties);
    const content = hashOf([source, eventName, values]);
    // The bare id is the quicker key, and is nearly always enough.
    const first = seen.get(String(id));
    if (first === content) return true;
    const isTaken = first !== undefined;
    const key = isTaken ? `${id} ${content}` : String(id);
    if (isTaken && seen.get(key) === content) return true;
    if (key.length <= MAX_KEY_LENGTH) seen.set(key, content);
    return false;
  };
}
