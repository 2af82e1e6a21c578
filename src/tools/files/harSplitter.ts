import type { Splitter } from "./jsonSplitters.js";

/** The keys that lead to a request. An entry stands in a list, and so has none. */
const REQUEST_PATH = ["", "log", "entries", "", "request"];
const ENTRIES_DEPTH = 3;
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
 * Gives the text of each entry's request, or "" for an entry without one. Responses are most of a
 * HAR, and are passed over without being kept or parsed.
 */
export function splitHar(
  emit: (request: string) => void,
  fail: (problem: string) => void,
): Splitter {
  let depth = 0;
  /** How many of the open objects and lists lie on the way to a request. */
  let onPath = 0;
  /** The start of the last string, which names the value that follows it. */
  let key = "";
  let inString = false;
  let isEscaped = false;
  let request = "";
  let hasEntries = false;
  let isBroken = false;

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

  return {
    push(text) {
      let start = 0;
      for (let i = 0; i < text.length && !isBroken; i++) {
        const char = text[i];
        if (inString) i = skipString(text, i);
        else if (char === "{" || char === "[") {
          if (depth === onPath && key === REQUEST_PATH[depth] && ++onPath === REQUEST_PATH.length)
            start = i;
          if (!depth) hasEntries = false;
          if (onPath === ENTRIES_DEPTH) hasEntries = true;
          depth++;
          key = "";
        } else if (!depth) isBroken = char > " ";
        else if (char === '"' || char === ",") [inString, key] = [char === '"', ""];
        else if (char === "}" || char === "]") {
          if (depth === onPath) {
            if (depth === REQUEST_PATH.length) request += text.slice(start, i + 1);
            if (depth === ENTRIES_DEPTH + 1) {
              emit(request);
              request = "";
            }
            onPath--;
          }
          isBroken = !--depth && !hasEntries;
          key = "";
        }
      }
      if (onPath === REQUEST_PATH.length) request += text.slice(start);
    },
    end() {
      if (depth) fail("the HAR is cut off, or is not valid JSON");
      else if (isBroken)
        fail('it is not valid JSON, or holds more than a HAR\'s "log" with its "entries"');
    },
  };
}
