import { findSyntaxError } from "../findSyntaxError.js";
import { bounded, splitLines, splitValues, type Splitter } from "./jsonSplitters.js";
import { countLineBreaks, readText } from "./readText.js";

export interface ItemListener {
  onItem(item: unknown, line: number): void;
  onSyntaxError(reason: string, line: number): void;
}

/** Chooses by the first line, once enough of it is there. An NDJSON line is never left open. */
function chooseSplitter(head: string, isAll: boolean): typeof splitValues | undefined {
  const text = head.trimStart();
  if (text.startsWith("[")) return splitValues;
  const [firstLine, ...rest] = text.split("\n", 2);
  if (!rest.length && !isAll) return undefined;
  return /[{[,:]\s*$/.test(firstLine) ? splitValues : splitLines;
}

/** For the items of NDJSON or of a JSON array, or the one object that a file holds. */
export function splitJson(
  head: string,
  isAll: boolean,
  listener: ItemListener,
): Splitter | undefined {
  function parse(text: string, line: number): void {
    let item: unknown;
    try {
      item = JSON.parse(text);
    } catch {
      const { offset, reason } = findSyntaxError(text);
      return listener.onSyntaxError(
        `invalid JSON: ${reason}`,
        line + countLineBreaks(text.slice(0, offset)),
      );
    }
    listener.onItem(item, line);
  }

  return chooseSplitter(head, isAll)?.(parse, listener.onSyntaxError);
}

/** Streams a file through a splitter, which `choose` gives once it has seen enough of the start. */
export async function splitFile(
  path: string,
  choose: (head: string, isAll: boolean) => Splitter | undefined,
  onBytes?: (count: number) => void,
): Promise<void> {
  let splitter: Splitter | undefined;
  let head = "";
  let nextTry = 0;
  function feed(text: string, isLast: boolean): void {
    if (splitter) return splitter.push(text);
    // Asking for every piece of a long first line would take quadratic time.
    if ((head = bounded(head + text)).length < nextTry && !isLast) return;
    nextTry = 2 * head.length;
    splitter = choose(head, isLast);
    splitter?.push(head);
  }

  for await (const text of readText(path, onBytes)) feed(text, false);
  feed("", true);
  splitter!.end();
}

export const readJsonItems = (path: string, listener: ItemListener) =>
  splitFile(path, (head, isAll) => splitJson(head, isAll, listener));
