import { isContainer } from "../../typeOf.js";
import type { TrafficEvent } from "./event.js";

/** A retry comes soon after its first try, so memory stays flat by forgetting older ids. */
const GENERATION_SIZE = 25_000;
const MAX_KEY_LENGTH = 300;
const MAX_DEPTH = 8;

function hashOfText(text: string): number {
  let hash = text.length;
  for (let at = 0; at < text.length; at++) hash = (Math.imul(hash, 31) + text.charCodeAt(at)) | 0;
  return hash;
}

/** Quick and weak, since it only tells apart events that share an id. The keys' order does not count. */
function hashOf(value: unknown, depth = 0): number {
  if (typeof value === "string") return ~hashOfText(value);
  if (!isContainer(value)) return hashOfText(String(value));
  let hash = Array.isArray(value) ? 1 : 2;
  if (depth === MAX_DEPTH) return hash;
  for (const key in value) {
    hash =
      (hash + Math.imul(hashOfText(key) * 2 + 1, hashOf(value[key], depth + 1) ^ 0x5bd1e995)) | 0;
  }
  return hash;
}

/** Returns a function that tells whether an event has come before. */
export function createRetryFilter(): (event: TrafficEvent) => boolean {
  let recent = new Set<string>();
  let older = new Set<string>();

  return ({ id, source, eventName, properties, eventProperties }) => {
    if (!id || (typeof id !== "string" && typeof id !== "number")) return false;
    // With other content it is no retry, or else the order would decide which of the two is checked.
    const key = `${source} ${id} ${hashOf(properties ?? eventProperties)} ${eventName}`;
    if (recent.has(key) || older.has(key)) return true;
    if (recent.size >= GENERATION_SIZE) [older, recent] = [recent, new Set()];
    if (key.length <= MAX_KEY_LENGTH) recent.add(key);
    return false;
  };
}
