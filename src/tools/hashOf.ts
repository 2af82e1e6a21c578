import { isContainer } from "../support/typeOf.js";
import { createHash } from "node:crypto";

const MAX_DEPTH = 32;
/** A number's bits are read through these, since writing it as text is slow. */
const number = new Float64Array(1);
const halves = new Int32Array(number.buffer);

function hashOfText(text: string): number {
  let hash = text.length;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x1000193);
  return hash ^ (hash >>> 15);
}

function mix(first: number, second: number): number {
  let hash = Math.imul(first ^ 0x5bd1e995, 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 15) ^ second, 0xc2b2ae35);
  return hash ^ (hash >>> 13);
}

/** A fast hash for comparing events. It ignores the order of keys. */
export function hashOf(value: unknown, depth = 0): number {
  if (typeof value === "string") return ~hashOfText(value);
  if (typeof value === "number") {
    // JSON writes -0 as 0.
    number[0] = value + 0;
    return mix(halves[1], halves[0]);
  }
  if (!isContainer(value)) return hashOfText(String(value));
  let hash = Array.isArray(value) ? 1 : 2;
  if (depth === MAX_DEPTH) return hash;
  if (Array.isArray(value)) for (const item of value) hash = mix(hash, hashOf(item, depth + 1));
  else
    for (const key in value)
      hash = (hash + mix(hashOfText(key), hashOf(value[key], depth + 1))) | 0;
  return hash;
}

let last: { content: unknown; hash: number } | undefined;

/** Cached, because the retry filter and the audit both hash an event's properties. */
export function hashOfContent(content: unknown): number {
  if (!last || last.content !== content) last = { content, hash: hashOf(content) };
  return last.hash;
}

/** A short hash of what must be compared but not kept, such as a key or a cookie. */
export function digest(content: string | Buffer): string {
  return createHash("sha256").update(content).digest("base64url").slice(0, 22);
}
