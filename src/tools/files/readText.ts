import { StringDecoder } from "node:string_decoder";
import { causeOf, InputError } from "../InputError.js";
import { readBytes } from "./readBytes.js";

const REPLACEMENT = "\ufffd";

/** The name of a file in messages. */
export const labelOf = (path: string) => (path === "-" ? "stdin" : path);

export function countLineBreaks(text: string): number {
  let count = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
  return count;
}

/** Our files begin with ASCII, so a zero byte identifies UTF-16 even without a byte-order mark. */
function decoderFor([first, second]: Buffer): (bytes: Buffer) => string {
  const isLittle = (first === 0xff && second === 0xfe) || second === 0;
  const isBig = (first === 0xfe && second === 0xff) || first === 0;
  if (isLittle || isBig) {
    const utf16 = new TextDecoder(isLittle ? "utf-16le" : "utf-16be");
    return (bytes) => utf16.decode(bytes, { stream: true });
  }

  const utf8 = new StringDecoder("utf8");
  let tail: Buffer = Buffer.alloc(0);
  let line = 1;
  return (bytes) => {
    const text = utf8.write(bytes);
    const at = text.indexOf(REPLACEMENT);
    // A code page cannot be guessed, and a guess would change names silently.
    if (at >= 0 && !Buffer.concat([tail, bytes]).includes(REPLACEMENT)) {
      throw new Error(
        `line ${line + countLineBreaks(text.slice(0, at))} is not UTF-8; save the file as UTF-8`,
      );
    }
    tail = bytes.subarray(-2);
    line += countLineBreaks(text);
    return text;
  };
}

/** A file's text, or stdin's for `-`, in pieces: UTF-8 or UTF-16, with `\n` for any line ending. */
export async function* readText(
  path: string,
  onBytes?: (count: number) => void,
): AsyncGenerator<string> {
  let decode: ((bytes: Buffer) => string) | undefined;
  /** What the next chunk may start with that must be dropped from the text. */
  let leftover = "\ufeff";
  try {
    for await (const bytes of readBytes(path, onBytes)) {
      const text = (decode ??= decoderFor(bytes))(bytes);
      const start = text[0] === leftover ? 1 : 0;
      leftover = text.endsWith("\r") ? "\n" : "";
      yield text.includes("\r") ? text.slice(start).replace(/\r\n?/g, "\n") : text.slice(start);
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

/** Gives the same text as `readTextFile` would for a file with these bytes. */
export const decodeText = (bytes: Buffer) =>
  decoderFor(bytes)(bytes)
    .replace(/^\ufeff/, "")
    .replace(/\r\n?/g, "\n");
