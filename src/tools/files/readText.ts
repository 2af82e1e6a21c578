import { causeOf, InputError } from "../InputError.js";
import { readBytes } from "./readBytes.js";

/** The name of a file in messages. */
export const labelOf = (path: string) => (path === "-" ? "stdin" : path);

export function countLineBreaks(text: string): number {
  let count = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
  return count;
}

/** PowerShell and Excel write UTF-16. It has a byte-order mark, or a zero byte in its first letter. */
function encodingOf([first, second]: Buffer): string {
  if (first === 0xff || second === 0) return "utf-16le";
  return first === 0xfe || first === 0 ? "utf-16be" : "utf-8";
}

/** A file's text, or stdin's for `-`, in pieces, with `\n` for any line ending. */
export async function* readText(
  path: string,
  onBytes?: (count: number) => void,
): AsyncGenerator<string> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let isAfterReturn = false;
  try {
    for await (const bytes of readBytes(path, onBytes)) {
      decoder ??= new TextDecoder(encodingOf(bytes), { fatal: true });
      const text = decoder.decode(bytes, { stream: true });
      const rest: string = isAfterReturn ? text.replace(/^\n/, "") : text;
      isAfterReturn = text.endsWith("\r");
      yield rest.includes("\r") ? rest.replace(/\r\n?/g, "\n") : rest;
    }
  } catch (error) {
    throw new InputError(`Cannot read ${labelOf(path)}: ${causeOf(error)}.`);
  }
}

export async function readTextFile(path: string): Promise<string> {
  let text = "";
  for await (const piece of readText(path)) text += piece;
  return text;
}
