import { findSyntaxError } from "./findSyntaxError.js";
import { splitLines, splitValues, type Splitter } from "./jsonSplitters.js";
import { countLineBreaks, readText } from "./readText.js";

export interface ItemListener {
  onItem(item: unknown, line: number): void;
  onSyntaxError(problem: string, line: number): void;
  onBytes?(count: number): void;
}

/** Chooses by the first line, once enough of it is there. An NDJSON line is never left open. */
function chooseSplitter(head: string, isAll: boolean): typeof splitValues | undefined {
  const text = head.trimStart();
  if (text.startsWith("[")) return splitValues;
  const [firstLine, ...rest] = text.split("\n", 2);
  if (!rest.length && !isAll) return undefined;
  return /[{[,:]\s*$/.test(firstLine) ? splitValues : splitLines;
}

/** Streams the items of NDJSON or of a JSON array, or the one object that a file holds. */
export async function readJsonItems(path: string, listener: ItemListener): Promise<void> {
  function parse(text: string, line: number): void {
    let item: unknown;
    try {
      item = JSON.parse(text);
    } catch {
      const { offset, problem } = findSyntaxError(text);
      return listener.onSyntaxError(
        `invalid JSON: ${problem}`,
        line + countLineBreaks(text.slice(0, offset)),
      );
    }
    listener.onItem(item, line);
  }

  let splitter: Splitter | undefined;
  let head = "";
  function feed(text: string, isLast: boolean): void {
    if (splitter) return splitter.push(text);
    splitter = chooseSplitter((head += text), isLast)?.(parse, listener.onSyntaxError);
    splitter?.push(head);
  }

  for await (const text of readText(path, listener.onBytes)) feed(text, false);
  feed("", true);
  splitter!.end();
}
