import { InputError } from "../InputError.js";

/** Ten times the largest request. A small gzipped file could otherwise fill the memory. */
const MAX_ITEM_LENGTH = 100_000_000;

export class TooLongError extends InputError {}

/** Returns the text of an item that has not ended yet, unless it is too long to keep. */
export function bounded(text: string): string {
  if (text.length <= MAX_ITEM_LENGTH) return text;
  throw new TooLongError("a line or an item is longer than 100 MB, so the rest is not read");
}

/** Splits chunks of text into JSON values, so that no whole file is held in memory. */
export interface Splitter {
  push(text: string): void;
  end(): void;
}

type Emit = (text: string, line: number) => void;

/** For NDJSON. */
export function splitLines(emit: Emit): Splitter {
  let pending = "";
  let line = 1;

  function finishLine(rest: string): void {
    // trim() also takes the byte-order marks that joining files leaves behind.
    const text = (pending + rest).trim();
    pending = "";
    if (text) emit(text, line);
    line++;
  }

  return {
    push(text) {
      let start = 0;
      for (let end; (end = text.indexOf("\n", start)) >= 0; start = end + 1) {
        finishLine(text.slice(start, end));
      }
      pending = bounded(pending + text.slice(start));
    },
    end: () => finishLine(""),
  };
}

/** For the items of top-level arrays, and for top-level objects, however they are laid out. */
export function splitValues(emit: Emit, fail: Emit): Splitter {
  let pending = "";
  let line = 1;
  /** The line where the current value began; 0 between values. */
  let valueLine = 0;
  let depth = 0;
  let inList = false;
  let inString = false;
  let isEscaped = false;
  let needsValue = false;

  function finishValue(rest: string): void {
    emit(pending + rest, valueLine || line);
    pending = "";
    valueLine = 0;
  }

  return {
    push(text) {
      let start = 0;
      for (let i = 0; i < text.length; i++) {
        const char = text[i];
        if (char === "\n") {
          line++;
          inString = false;
        } else if (inString) {
          inString = isEscaped || char !== '"';
          isEscaped = !isEscaped && char === "\\";
        } else if (inList && !depth && (char === "," || char === "]")) {
          if (valueLine) finishValue(text.slice(start, i));
          else if (needsValue || char === ",") fail("invalid JSON: expected a value", line);
          inList = needsValue = char === ",";
        } else if (!inList && !valueLine && char === "[") {
          inList = true;
        } else if (char > " ") {
          if (!valueLine) [start, valueLine] = [i, line];
          if (char === '"') inString = true;
          else if (char === "[" || char === "{") depth++;
          else if (char === "]" || char === "}") {
            depth = Math.max(depth - 1, 0);
            if (!depth && !inList) finishValue(text.slice(start, i + 1));
          }
        }
      }
      if (valueLine) pending = bounded(pending + text.slice(start));
    },
    end() {
      if (valueLine) finishValue("");
      if (inList && !depth) fail('invalid JSON: expected "]", but the text ends', line);
    },
  };
}
