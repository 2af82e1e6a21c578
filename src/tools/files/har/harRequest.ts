import { readFileSync, realpathSync, statSync } from "node:fs";
import { dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { isRecord, type Json } from "../../../support/json.js";
import { causeOf, InputError } from "../../InputError.js";
import { attempt } from "../../../support/safely.js";
import { BodyError, keptBody, MAX_BODY_BYTES, tooLarge } from "../../vendors/common/body.js";
import type { TrafficRequest } from "../../vendors/common/Vendor.js";

export interface Har {
  path: string;
  /** The name of the tool that wrote it. */
  creator: string;
}

const records = (list: unknown) => (Array.isArray(list) ? list.filter(isRecord) : []);

export const headerOf = (headers: unknown, wanted: string) =>
  records(headers).find(({ name }) => String(name).toLowerCase() === wanted)?.value;

/** Whoever made the HAR chose this name, so neither it nor a link may lead out of the folder. */
function readAttached(name: string, harPath: string): Buffer {
  const isOutside = (path: string) => path.split(sep)[0] === ".." || isAbsolute(path);
  try {
    const folder = realpathSync(dirname(harPath));
    const path = resolve(folder, name);
    if (isOutside(relative(folder, path)) || isOutside(relative(folder, realpathSync(path)))) {
      throw new Error("it lies outside the HAR's folder");
    }
    const stats = statSync(path);
    if (!stats.isFile()) throw new Error("it is no file");
    if (stats.size <= MAX_BODY_BYTES) return readFileSync(path);
  } catch (error) {
    throw new BodyError(
      `the "_file" that holds its body cannot be read: ${causeOf(error)}`,
      "malformed",
    );
  }
  throw tooLarge();
}

/** Detects UTF-8 that an exporter has written with one character for each byte. */
function isLatin1(text: string, creator: string): boolean {
  if (text.startsWith("\x1f\x8b")) return true;
  if (/WebInspector|Firefox|Playwright/.test(creator) || !/[\xc2-\xf4][\x80-\xbf]/.test(text))
    return false;
  return Buffer.from(Buffer.from(text, "latin1").toString()).toString("latin1") === text;
}

function bytesOf({ text, encoding, params, _file }: Json, { path: harPath, creator }: Har): Buffer {
  if (typeof _file === "string" && !text) return readAttached(_file, harPath);
  if (typeof text === "string" && text) {
    if (encoding === "base64") return Buffer.from(text, "base64");
    return Buffer.from(text, isLatin1(text, creator) ? "latin1" : "utf8");
  }
  // Some tools leave a form's values escaped, and some do not.
  const escape = (value: string) => (/^[{[]/.test(value) ? encodeURIComponent(value) : value);
  return Buffer.from(
    records(params)
      .map(({ name, value }) => `${name}=${escape(String(value))}`)
      .join("&"),
  );
}

/** A beacon looks like any POST whose answer the page cannot read. */
const typeOf = (destination: unknown, mode: unknown, method: unknown) =>
  method === "POST" && mode === "no-cors" ? "ping" : String(destination);

/** An entry's request. Its body is read only if a vendor asks, and may then throw a BodyError. */
export function readHarRequest(request: unknown, har: Har): TrafficRequest | undefined {
  if (!isRecord(request) || typeof request.url !== "string") {
    throw new InputError('an entry needs a "request" with a "url"');
  }
  const { postData, headers, bodySize } = request;
  const url = attempt(() => new URL(request.url as string));
  const header = (name: string) => headerOf(headers, name);
  const form = isRecord(postData) ? postData : {};
  const length = Number(bodySize) > 0 ? bodySize : header("content-length");
  let bytes: Buffer | undefined;
  return (
    url && {
      // WebPageTest leaves it out for some images.
      method: String(request.method ?? "GET").toUpperCase(),
      url,
      type: typeOf(header("sec-fetch-dest"), header("sec-fetch-mode"), request.method),
      page: String(header("referer") ?? header("origin")),
      statedLength: Number(length) || undefined,
      get body() {
        return keptBody(
          (bytes ??= bytesOf(form, har)),
          length,
          header("content-type") ?? form.mimeType,
        );
      },
    }
  );
}
