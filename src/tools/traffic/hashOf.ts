import { isContainer } from "../../typeOf.js";

const MAX_DEPTH = 32;

function hashOfText(text: string): number {
  let hash = text.length;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x1000193);
  return hash ^ (hash >>> 15);
}

/** Quick, and only for telling apart events that agree in all else. The keys' order does not count. */
export function hashOf(value: unknown, depth = 0): number {
  if (typeof value === "string") return ~hashOfText(value);
  if (!isContainer(value)) return hashOfText(String(value));
  let hash = Array.isArray(value) ? 1 : 2;
  if (depth === MAX_DEPTH) return hash;
  for (const key in value) {
    const mixed = Math.imul(hashOfText(key) * 2 + 1, hashOf(value[key], depth + 1) ^ 0x5bd1e995);
    hash = (hash + (mixed ^ (mixed >>> 13))) | 0;
  }
  return hash;
}
