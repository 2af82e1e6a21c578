// Reads any request body. It may be gzip, a form, base64 or JSON, nested in any way.
import { gunzipSync } from "node:zlib";
import { attempt } from "../../../support/safely.js";
import { findSyntaxError } from "../../findSyntaxError.js";
import { InputError } from "../../InputError.js";

/** Before and after gunzip. */
export const MAX_BODY_BYTES = 10 * 1024 * 1024;

/** Ten times what any vendor accepts. A small gzipped body could otherwise fill the memory. */
export const MAX_REQUEST_EVENTS = 20_000;

/** Each value costs far more memory than its few bytes. Real events have over 10 bytes for each. */
const MAX_VALUES = 1_000_000;
/** Far more than any vendor that takes one event on a line accepts for it. */
const MAX_LINE_LENGTH = 1_000_000;

/** How gzip begins once it has been stored as UTF-8 text. */
const CORRUPTED_GZIP = "\x1f\ufffd";

/** `missing` and `corrupted` are caused by the tool that recorded the request. */
export type BodyErrorKind = "missing" | "corrupted" | "large" | "malformed";

export class BodyError extends InputError {
  constructor(
    message: string,
    readonly kind: BodyErrorKind,
    /** The decoded body. It is absent if the body is compressed or missing. */
    readonly text?: string,
  ) {
    super(message);
  }
}

export const isGzip = (bytes: Buffer) => bytes[0] === 0x1f && bytes[1] === 0x8b;
export const tooLarge = (text?: string) => new BodyError("the body is over 10 MB", "large", text);

export const tooManyEvents = () => new BodyError("it has over 20,000 events", "large");

/** For a body with one event on each line. */
export function linesOf(text: string): string[] {
  const lines = text.split("\n", MAX_REQUEST_EVENTS + 1);
  if (lines.length > MAX_REQUEST_EVENTS) throw tooManyEvents();
  if (lines.some(({ length }) => length > MAX_LINE_LENGTH))
    throw new BodyError("one of its events is over 1 MB", "large");
  return lines;
}

export function inflate(bytes: Buffer): Buffer {
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_BODY_BYTES });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ERR_BUFFER_TOO_LARGE") throw tooLarge();
    throw new BodyError("the body is not valid gzip", "corrupted");
  }
}

/** Returns `undefined` if the headers announce a body that was not recorded. */
export function keptBody(bytes: Buffer | null, length: unknown, type: unknown): Buffer | undefined {
  if (bytes?.length) return bytes;
  return (length === undefined ? type : Number(length)) ? undefined : Buffer.alloc(0);
}

function countSeparators(text: string): number {
  let count = 0;
  for (const char of text) if (char === "," || char === "&") count++;
  return count;
}

export function textOf(body: Buffer | undefined): string {
  if (!body) throw new BodyError("its body was not kept", "missing");
  if (body.length > MAX_BODY_BYTES) throw tooLarge(body.toString("utf8", 0, 10_000));
  const text = String(isGzip(body) ? inflate(body) : body).trim();
  if (text.startsWith(CORRUPTED_GZIP)) {
    throw new BodyError("its gzip was corrupted by being stored as text", "corrupted");
  }
  if (text.length > MAX_VALUES && countSeparators(text) > MAX_VALUES)
    throw new BodyError("it has over a million values", "large", text.slice(0, 10_000));
  return text;
}

/** Mixpanel encodes the two halves of an emoji apart, which is not UTF-8. JSON can escape them. */
function fromBase64(text: string): Buffer {
  const bytes = Buffer.from(text, "base64");
  if (isGzip(bytes) || !bytes.includes(0xed)) return bytes;
  const escape = (half: string) =>
    "\\u" +
    (0xd000 | ((half.charCodeAt(1) & 0x3f) << 6) | (half.charCodeAt(2) & 0x3f)).toString(16);
  return Buffer.from(
    bytes.toString("latin1").replace(/\xed[\xa0-\xbf][\x80-\xbf]/g, escape),
    "latin1",
  );
}

/** `data` is what a request without a body has in its query. */
export function parseBody(body: Buffer | undefined, data?: string | null): unknown {
  let text = textOf(body) || data?.trim() || "";
  if (/^([\w.%-]+=[^&]*&)*data=/.test(text.slice(0, 1000))) {
    text = new URLSearchParams(text).get("data")!.trim();
  }
  // A form turns base64's plus signs into spaces.
  if (/^[\w+/ \n-]+=*$/.test(text)) {
    const decoded = textOf(fromBase64(text.replace(/ /g, "+")));
    if (/^[{[]/.test(decoded)) text = decoded;
  }
  try {
    return JSON.parse(text);
  } catch {
    // Mixpanel's `/import` also takes NDJSON.
    const lines = /^\{.*\}\s*\n/.test(text) ? linesOf(text).filter((line) => line.trim()) : [];
    const items = lines.length > 1 && attempt(() => lines.map((line): unknown => JSON.parse(line)));
    if (items) return items;
    const { offset, reason } = findSyntaxError(text);
    throw new BodyError(
      `the body is not JSON: ${reason}, at character ${offset + 1}`,
      "malformed",
      text,
    );
  }
}
