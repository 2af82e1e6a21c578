import { InputError } from "../InputError.js";

/** Ten times the largest request. A small gzipped file could otherwise fill the memory. */
const MAX_ITEM_LENGTH = 100_000_000;

export class TooLongError extends InputError {}

/** Returns the text of an item that has not ended yet, unless it is too long to keep. */
export function bounded(text: string): string {
  if (text.length <= MAX_ITEM_LENGTH) return text;
  throw new TooLongError("a line or an item is longer than 100 MB, so the rest is not read");
}

/**
 * Splits text that arrives in chunks into the texts of JSON values, so that no file is held in
 * memory whole.
 */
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

const LINE_FEED = 10;
const SPACE = 32;
const QUOTE = 34;
const COMMA = 44;
const OPEN_LIST = 91;
const BACKSLASH = 92;
const CLOSE_LIST = 93;
const OPEN_OBJECT = 123;
const CLOSE_OBJECT = 125;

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
        const char = text.charCodeAt(i);
        if (char === LINE_FEED) {
          line++;
          inString = false;
        } else if (inString) {
          inString = isEscaped || char !== QUOTE;
          isEscaped = !isEscaped && char === BACKSLASH;
        } else if (inList && !depth && (char === COMMA || char === CLOSE_LIST)) {
          if (valueLine) finishValue(text.slice(start, i));
          else if (needsValue || char === COMMA) fail("invalid JSON: expected a value", line);
          inList = needsValue = char === COMMA;
        } else if (!inList && !valueLine && char === OPEN_LIST) {
          inList = true;
        } else if (char > SPACE) {
          if (!valueLine) [start, valueLine] = [i, line];
          if (char === QUOTE) inString = true;
          else if (char === OPEN_LIST || char === OPEN_OBJECT) depth++;
          else if (char === CLOSE_LIST || char === CLOSE_OBJECT) {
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
