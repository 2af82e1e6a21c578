import QuickLRU from "quick-lru";
import { hashOf, hashOfContent } from "../hashOf.js";
import type { TrafficEvent } from "../vendors/common/event.js";

/** A retry comes soon after its first try. */
const REMEMBERED = 25_000;
const MAX_ID_LENGTH = 300;

/** Returns a function that says whether an event is a retry of an earlier one. */
export function createRetryFilter(): (event: TrafficEvent) => boolean {
  const seen = new QuickLRU<number, string>({ maxSize: REMEMBERED });

  return ({ id, source, kind, eventName, properties, eventProperties }) => {
    if (!id || (typeof id !== "string" && typeof id !== "number")) return false;
    // An event with the same id but other content is not a retry. Otherwise the order would decide
    // which is checked. But the copies of a pixel's hit, to several hosts, may differ.
    const values = kind === "pixel" ? 0 : hashOfContent(properties ?? eventProperties);
    // A number is a far quicker key than a text. The id beside it guards against collisions.
    const [text, key] = [String(id), hashOf([source, eventName, values, String(id)])];
    if (seen.get(key) === text) return true;
    if (text.length <= MAX_ID_LENGTH) seen.set(key, text);
    return false;
  };
}
