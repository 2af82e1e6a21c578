// Replaces the personal data and the tokens in a line of a recording with made-up ones of the same
// kind and length. So the line can be shared, and its issues stay the same.
import { createHmac, randomBytes } from "node:crypto";
import { isRecord } from "../../../support/json.js";
import { findPersonalData, passesLuhn, unescape, type Sighting } from "./findPersonalData.js";
import { isCredential } from "./findSecrets.js";
import { maskPath, maskRandomRuns, PREFIXED_KEY } from "./maskPath.js";

/** Without it, a short text could be found again by trying all. */
const SALT = randomBytes(16);
const ALPHABETS = [
  "0123456789",
  "abcdef",
  "ghijklmnopqrstuvwxyz",
  "ABCDEF",
  "GHIJKLMNOPQRSTUVWXYZ",
];

/** These fields are hashes or ciphertexts already. */
const OPAQUE_FIELD = /^(retryKey|encryptedPropertyValue|publicEncryptionKey)$/;
/** Ids are usually shorter, and a plan may list their values. */
const LONG_RUN = /[\w-]{32,}/g;
const UUID_LENGTH = 36;

/** Each letter and digit becomes another of its sort, so that formats and patterns still hold. */
function scramble(text: string): string {
  const bytes = createHmac("sha256", SALT).update(text).digest();
  return text.replace(/[\p{L}\d]/gu, (char, at: number) => {
    const alphabet = ALPHABETS.find((each) => each.includes(char)) ?? ALPHABETS[2];
    const step = 1 + (bytes[at % bytes.length] % (alphabet.length - 1));
    return alphabet[(alphabet.indexOf(char) + step) % alphabet.length];
  });
}

/** The part of a sighting to replace, and what replaces it. */
function replacementOf({ kind, text }: Sighting): [string, string] {
  if (kind === "a payment card number") {
    const blank = text.slice(0, 4) + text.slice(4, -1).replace(/\d/g, "0");
    const last = Array.from(ALPHABETS[0]).find((digit) =>
      passesLuhn(blank.replace(/\D/g, "") + digit),
    );
    return [text, blank + last];
  }
  // A JWT's header only names its algorithm.
  const part = kind === "a JWT" ? text.replace(/^[^.]*/, "") : text.replace(/(?<=@).*/, "");
  return [part, scramble(part)];
}

function maskString(text: string, key: string): string {
  let masked = text;
  for (const sighting of findPersonalData(text, key)) {
    const [part, made] = replacementOf(sighting);
    const forms = [
      (each: string) => each,
      encodeURIComponent,
      (each: string) => encodeURIComponent(encodeURIComponent(each)),
    ];
    const form = forms.find((each) => masked.includes(each(part)));
    masked = form
      ? masked.replace(form(part), () => form(made))
      : unescape(masked).replace(part, () => made);
  }
  if (masked !== text && !text.includes("/")) return masked;
  if (masked === text && isCredential(key, text)) return scramble(text);
  if (/^(https?:\/)?\/\S*$/.test(masked)) {
    const kept = new Set(maskPath(masked).split(/[/?&=#;:]/));
    // What the first step has made is scrambled no further, so that it keeps its kind.
    const isToken = (part: string) => !kept.has(part) && text.includes(part) && !/[%@]/.test(part);
    return masked.replace(/[^/?&=#;:]+/g, (part) => (isToken(part) ? scramble(part) : part));
  }
  // A key keeps its prefix, by which a snapshot knows it.
  const isToken = (run: string) =>
    run.length !== UUID_LENGTH && run.search(PREFIXED_KEY) < 0 && maskRandomRuns(run) === "<token>";
  return masked
    .replace(
      PREFIXED_KEY,
      (found) => found.slice(0, -16).replace(/(?<=^.{8}).+/, scramble) + scramble(found.slice(-16)),
    )
    .replace(LONG_RUN, (run) => (isToken(run) ? scramble(run) : run));
}

function maskValue(value: unknown, key: string): unknown {
  if (typeof value === "string") return OPAQUE_FIELD.test(key) ? value : maskString(value, key);
  if (typeof value === "number")
    return value < 1e13 ? value : Number(maskString(String(value), key));
  if (Array.isArray(value)) return value.map((item) => maskValue(item, key));
  if (!isRecord(value)) return value;
  const entries = Object.entries(value);
  return Object.fromEntries(
    entries.map(([name, each]) => [maskString(name, ""), maskValue(each, name)]),
  );
}

export const maskRecord = (line: string) => JSON.stringify(maskValue(JSON.parse(line), ""));
