/** Cuts text that comes in pieces into the texts of JSON values, so that no file is held whole. */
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
      pending += text.slice(start);
    },
    end: () => finishLine(""),
  };
}

const enum Char {
  LineFeed = 10,
  Space = 32,
  Quote = 34,
  Comma = 44,
  OpenList = 91,
  Backslash = 92,
  CloseList = 93,
  OpenObject = 123,
  CloseObject = 125,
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
        const char = text.charCodeAt(i);
        if (char === Char.LineFeed) {
          line++;
          inString = false;
        } else if (inString) {
          inString = isEscaped || char !== Char.Quote;
          isEscaped = !isEscaped && char === Char.Backslash;
        } else if (inList && !depth && (char === Char.Comma || char === Char.CloseList)) {
          if (valueLine) finishValue(text.slice(start, i));
          else if (needsValue || char === Char.Comma) fail("invalid JSON: expected a value", line);
          inList = needsValue = char === Char.Comma;
        } else if (!inList && !valueLine && char === Char.OpenList) {
          inList = true;
        } else if (char > Char.Space) {
          if (!valueLine) [start, valueLine] = [i, line];
          if (char === Char.Quote) inString = true;
          else if (char === Char.OpenList || char === Char.OpenObject) depth++;
          else if (char === Char.CloseList || char === Char.CloseObject) {
            depth = Math.max(depth - 1, 0);
            if (!depth && !inList) finishValue(text.slice(start, i + 1));
          }
        }
      }
      if (valueLine) pending += text.slice(start);
    },
    end() {
      if (valueLine) finishValue("");
      if (inList && !depth) fail('invalid JSON: expected "]", but the text ends', line);
    },
  };
}
