import { bounded, type Splitter } from "../jsonSplitters.js";

/** The keys that lead to an entry, which stands in a list and so has none. */
const ENTRY_PATH = ["", "log", "entries", ""];
const ENTRY_DEPTH = ENTRY_PATH.length;
const MAX_KEY_LENGTH = 10;
const BACKSLASH = 92;

export const looksLikeHar = (head: string) =>
  /^\s*\{\s*"log"\s*:\s*\{\s*"(version|creator|browser|pages|entries)"\s*:/.test(head);

/** Whether an odd number of backslashes stands between `start` and `end`, right before `end`. */
function isEscapedAt(text: string, start: number, end: number): boolean {
  let at = end;
  while (at > start && text.charCodeAt(at - 1) === BACKSLASH) at--;
  return (end - at) % 2 === 1;
}

/**
 * Yields the text of each entry. It keeps the request, and the primitive values of the entry and
 * its response. The other objects and lists make up most of a HAR, and are replaced by 0 without
 * being parsed.
 */
export function splitHar(emit: (entry: string) => void, fail: (reason: string) => void): Splitter {
  let depth = 0;
  /** How many of the open objects and lists are kept, or lie on the way to an entry. */
  let onPath = 0;
  /** The start of the last string, which names the value that follows it. */
  let key = "";
  /** The key of the entry's part that is open. */
  let part = "";
  let inString = false;
  let isEscaped = false;
  let entry = "";
  let hasEntries = false;
  let isBroken = false;

  const isKeeping = () => depth === onPath && depth >= ENTRY_DEPTH;

  /** Gives the place of the closing quote, or the text's end. */
  function skipString(text: string, from: number): number {
    const start = from + Number(isEscaped);
    let end = text.indexOf('"', start);
    while (end >= 0 && isEscapedAt(text, start, end)) end = text.indexOf('"', end + 1);
    inString = end < 0;
    if (inString) end = text.length;
    isEscaped = inString && isEscapedAt(text, start, end);
    if (depth === onPath && key.length < MAX_KEY_LENGTH) {
      key += text.slice(from, Math.min(end, from + MAX_KEY_LENGTH));
    }
    return end;
  }

  function isWanted(): boolean {
    if (depth < ENTRY_DEPTH) return key === ENTRY_PATH[depth];
    if (depth === ENTRY_DEPTH) part = key;
    return part === "request" || (part === "response" && depth === ENTRY_DEPTH);
  }

  return {
    push(text) {
      let start = 0;
      for (let i = 0; i < text.length && !isBroken; i++) {
        const char = text[i];
        if (inString) i = skipString(text, i);
        else if (char === "{" || char === "[") {
          const wasKeeping = isKeeping();
          if (depth === onPath && isWanted()) onPath++;
          if (!depth) hasEntries = false;
          if (onPath === ENTRY_DEPTH - 1) hasEntries = true;
          depth++;
          if (wasKeeping && !isKeeping()) entry += text.slice(start, i) + "0";
          if (!wasKeeping) start = i;
          key = "";
        } else if (!depth) isBroken = char > " ";
        else if (char === '"' || char === ",") [inString, key] = [char === '"', ""];
        else if (char === "}" || char === "]") {
          if (depth !== onPath) start = i + 1;
          else if (onPath-- === ENTRY_DEPTH) {
            emit(entry + text.slice(start, i + 1));
            entry = "";
          }
          isBroken = !--depth && !hasEntries;
          key = "";
        }
      }
      if (isKeeping()) entry = bounded(entry + text.slice(start));
    },
    end() {
      if (depth) fail("the HAR is cut off, or is not valid JSON");
      else if (isBroken)
        fail('it is not valid JSON, or holds more than a HAR\'s "log" with its "entries"');
    },
  };
}
