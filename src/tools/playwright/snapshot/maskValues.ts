// Replaces the values that vary from run to run, or that must not be committed, with their kind.
import { isRecord, type Json } from "../../../support/json.js";
import { typeOfValue, Withheld } from "../../../validation/Withheld.js";
import { redact } from "../../inspection/personalData/findPersonalData.js";
import { isCredential } from "../../inspection/personalData/findSecrets.js";
import { maskName, maskPath, maskRandomRuns } from "../../inspection/personalData/maskPath.js";
import { escapePattern } from "../../text.js";

const MAX_TEXT = 300;

const MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]*";
const CLOCK = String.raw`\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?:\s?[AP]M)?(?:Z| ?(?:GMT|UTC)?[+-]\d\d:?\d\d(?: \([^)]*\))?| GMT)?`;
const DAY = String.raw`\d{4}[-/]\d\d[-/]\d\d|\d\d?[/.]\d\d?[/.]\d{4}|(?:[A-Z][a-z]+,? )?(?:${MONTH} \d\d?,?|\d\d? ${MONTH}) \d{4}`;

/** In this order, since a later pattern could match a part of an earlier one. */
const SHAPES: [RegExp, string][] = [
  [/^Mozilla\/5\.0 .*|^(Linux (x86_64|aarch64)|Win32|MacIntel)$/g, "<browser>"],
  [/file:\/\/[^?#\s]*\//g, "<folder>/"],
  [/(https?:\/\/)?(localhost|127\.0\.0\.1|0\.0\.0\.0|\[::1\])(:\d+)?(?![\w.-])/g, "<origin>"],
  [/[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}/gi, "<uuid>"],
  [/(?<![a-z\d])(?=\d*[a-f])(?=[a-f]*\d)[\da-f]{16,}(?![a-z\d])/gi, "<token>"],
  [new RegExp(String.raw`(?<!\d)(?:${DAY})(?:(?:T|,? |,? at )${CLOCK})?`, "g"), "<date>"],
  [/(?<![\d:])\d\d?:\d\d:\d\d(\.\d+)?(\s?[AP]M)?/g, "<date>"],
  // Seconds or milliseconds since 1970, from 2017 to 2036.
  [/(?<![\d.])(1[5-9]|20)\d{8}(\d{3})?(\.\d+)?(?!\d)/g, "<time>"],
];

/** These match a property's name, in lower case with a space between its words. */
const MEASURES =
  /\b(time|timestamp|duration|elapsed|latency|version|build)\b|\b(ms|msec|millis|milliseconds|secs?|seconds|ts| at|date)$/;
const VARIES =
  /\b(commit|sha|revision|time ?zone|nonce)\b|\b(session|request|trace|correlation|visitor|anonymous|client|device) id$/;
const IS_PRIVATE =
  /\b(password|secret|token|(api|write|access) ?key|phone|(first|last|full) ?name|surname)( number)?$/;

/** As in a cuid, a nanoid or Stripe's ids. Codes in capitals, such as SKUs, are usually constant. */
const GENERATED_ID = /(?<![a-zA-Z\d])(?=[a-zA-Z\d]*\d[a-zA-Z])(?=[A-Z\d]*[a-z])[a-zA-Z\d]{10,}/g;
const ID_NAME = /(^|[\W_])(id|key|ref)s?$|[a-z](I[dD]|Key|Ref)s?$/;

/** A name, in which `*` stands for any text, or a pattern. */
export type NamePattern = string | RegExp;

export function matchNames(patterns: NamePattern[] = []): (name: string) => boolean {
  const all = patterns.map((each) =>
    typeof each === "string" ? RegExp(`^${each.split("*").map(escapePattern).join(".*")}$`) : each,
  );
  return (name) => all.some((pattern) => name.search(pattern) >= 0);
}

export function maskText(text: string): string {
  const shaped = SHAPES.reduce((rest, [shape, mask]) => rest.replace(shape, mask), redact(text));
  // A text such as `cart/ADD_TO_CART` is a name, and not a path.
  const masked = /^(\w+:\/|<\w+>)?\/\S*$/.test(shaped) ? maskPath(shaped) : maskRandomRuns(shaped);
  const short = masked.replaceAll("<e-mail address>", "<email>");
  return short.length > MAX_TEXT ? `${short.slice(0, MAX_TEXT)}…` : short;
}

/** Without a digit, a value such as `delivery_time: "express"` is a label, and no measure. */
export function isMaskedByName(key: string, value: unknown = 0): boolean {
  const words = key
    .replace(/([a-z])([A-Z])/g, "$1 $2")
    .replace(/[\W_]+/g, " ")
    .toLowerCase();
  if (typeof value === "string" && isCredential(key, value)) return true;
  return (
    VARIES.test(words) ||
    IS_PRIVATE.test(words) ||
    (MEASURES.test(words) && /\d/.test(String(value)))
  );
}

const maskOfType = (value: unknown) => `<${typeOfValue(value).replace(/int|float/, "number")}>`;

export interface Masked {
  properties: Json;
  /** The raw values behind each `<uuid>` and `<token>`, by their path. */
  ids: Map<string, string>;
}

/** With `hidesTexts`, as for a user's traits, each string is written as its type. */
export function maskValues(
  values: Json,
  isMaskedByUser: (name: string) => boolean,
  hidesTexts: boolean,
): Masked {
  const ids = new Map<string, string>();
  const distinct = new Map<string, unknown[]>();

  /** The items of a list number their ids, so that it shows if they all have the first one's. */
  function maskString(text: string, path: string): string {
    const seen = distinct.get(path) ?? distinct.set(path, []).get(path)!;
    const number = seen.indexOf(text) + 1 || seen.push(text);
    const shaped = maskText(text);
    // Under an id's name, or when long, such a run is masked whichever characters were drawn.
    const isId = (run: string) =>
      ID_NAME.test(path.replaceAll("[]", "")) || (run.length >= 20 && /\d\D+\d/.test(run));
    const masked = shaped.replace(GENERATED_ID, (run) => (isId(run) ? "<token>" : run));
    if (!/<(uuid|token)>/.test(masked))
      return hidesTexts && masked !== "<email>" ? "<string>" : masked;
    if (hidesTexts) return "<string>";
    ids.set(path, seen.join());
    return number > 1 ? masked.replace(/<(uuid|token)>/, `<$1 ${number}>`) : masked;
  }

  function mask(value: unknown, key: string, path: string): unknown {
    if (path && (isMaskedByUser(key) || isMaskedByUser(path))) return "*";
    if (value instanceof Withheld) return maskOfType(value);
    if (Array.isArray(value)) return value.map((item) => mask(item, key, `${path}[]`));
    if (isRecord(value)) {
      const entries = Object.entries(value).map(([name, each]) => [
        maskName(name),
        mask(each, name, path ? `${path}.${name}` : name),
      ]);
      return Object.fromEntries(entries);
    }
    // GA4 sends a boolean as text.
    if (/^(|true|false|null|undefined)$/.test(String(value))) return value ?? null;
    if (isMaskedByName(key, value)) return maskOfType(value);
    if (typeof value === "string") return maskString(value, path);
    const isMasked = typeof value === "number" && /^<[^>]*>$/.test(maskText(String(value)));
    return isMasked ? maskText(String(value)) : value;
  }

  return { properties: mask(values, "", "") as Json, ids };
}
