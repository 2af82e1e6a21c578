// Finds e-mail addresses, payment card numbers, JWTs and URLs' secrets in a string, in linear time.
import { isRecord } from "../../../support/json.js";
import { attempt } from "../../../support/safely.js";
import { findSecrets, mayHaveSecret } from "./findSecrets.js";

export type DataKind = "an e-mail address" | "a payment card number" | "a JWT" | "a secret";

export interface Sighting {
  kind: DataKind;
  text: string;
}

/** Nearly every text has none of these, and needs no closer look. */
const SUSPECT = /@|%(25)?40|eyJ|\d{4}(?:[ +-]|%20)?\d{4}/;

const LOCAL_PART = /[\p{L}\d._%+'-]{1,64}$/u;
const DOMAIN = /^(?:[\p{L}\d][\p{L}\d-]{0,62}\.){1,8}\p{L}{2,24}(?![\p{L}\d])/u;
/** `logo@2x.png` and `lib@1.2.3-beta.rc` only look like addresses. */
const NO_DOMAIN =
  /^v?\d+\.\d+\.|^\d+(\.\d+)?x[.-]|\.(png|jpe?g|gif|svg|webp|avif|ico|bmp|heic|[cm]?jsx?|tsx?|css|json|html?|map|pdf|txt|xml|woff|ttf|webm|tgz|gz|wasm)$/i;
/** It may follow a prefix such as `session_`. A header ends at the next start, so time stays linear. */
const JWT = /(?<![a-zA-Z\d])(eyJ(?:(?![_-]eyJ)[\w-]){1,20000})\.[\w-]+\.[\w-]*/g;
/** A run of digits, or digits grouped as on a card, that is not part of a longer word or number. */
const DIGITS =
  /(?<![\p{L}\d_#]|[\p{L}\d][.-])(?:\d{13,19}|\d{4}([ -])\d{4}\1\d{4}\1\d{4}|\d{4}([ -])\d{6}\2\d{4,5})(?![\p{L}\d_]|[.-][\p{L}]*\d)/gu;
/** Visa, Mastercard, Amex, Discover, UnionPay, Diners and JCB, each at its own lengths. */
const ISSUER =
  /^(4\d{15}|(5[1-5]\d\d|222[1-9]|22[3-9]\d|2[3-6]\d\d|27[01]\d|2720)\d{12}|3[47]\d{13}|(6011|64[4-9]\d|6[25]\d\d)\d{12}|3(0[0-5]|[68]\d)\d{11}|35(2[89]|[3-8]\d)\d{12})$/;
/** Names under which a long number is something else. */
const OTHER_NUMBER =
  /(order|invoice|transaction|tracking|shipment|booking|receipt|ticket|product|item|session|trace|sku|ean|upc|gtin|isbn|imei|barcode|timestamp)s?[\s_-]*(ids?|numbers?|num|no|nr|ref|reference|code)?[\s.:=/"]*$/i;

/** Any id's name: `id`, `user_id`, `accountId`, `uid`, `id_user`. Not `paid` or `valid`. */
const ID_NAME = /((?<!pa|val|\bvo|liqu)ids?|identifiers?|(?<![a-z])id[_-][a-z_-]+)[\s.:=/"]*$/i;

export function passesLuhn(digits: string): boolean {
  let sum = 0;
  for (let index = 0; index < digits.length; index++) {
    const weighted = Number(digits[digits.length - 1 - index]) * (1 + (index % 2));
    sum += weighted > 9 ? weighted - 9 : weighted;
  }
  return sum % 10 === 0;
}

function* findAddresses(text: string): Generator<Sighting> {
  for (let at = text.indexOf("@"); at >= 0; at = text.indexOf("@", at + 1)) {
    const after = text.slice(at + 1, at + 256);
    const domain = DOMAIN.exec(after)?.[0];
    if (!domain || NO_DOMAIN.test(domain)) continue;
    const before = text.slice(Math.max(0, at - 100), at);
    const local = LOCAL_PART.exec(before)?.[0];
    if (!local) continue;
    // A URL's login, a handle such as @name@host, and git@host:path.
    const isLogin = /(:\/\/([^\s/?#:@]*:)?|(^|[\s/])@)$/.test(before.slice(0, -local.length));
    const isRemote = local === "git" && after[domain.length] === ":";
    if (!isLogin && !isRemote) yield { kind: "an e-mail address", text: `${local}@${domain}` };
  }
}

function* findCards(text: string, key: string): Generator<Sighting> {
  for (const { 0: found, index } of text.matchAll(DIGITS)) {
    const digits = found.replace(/\D/g, "");
    if (!ISSUER.test(digits) || !passesLuhn(digits)) continue;
    const isWholeValue = found === text || /^\[[\d", ]+\]$/.test(text);
    const label = isWholeValue ? key.slice(-60) : text.slice(Math.max(0, index - 30), index);
    if (digits !== found || !(OTHER_NUMBER.test(label) || ID_NAME.test(label)))
      yield { kind: "a payment card number", text: found };
  }
}

function* findTokens(text: string): Generator<Sighting> {
  for (const [found, header] of text.matchAll(JWT)) {
    const fields = attempt((): unknown => JSON.parse(Buffer.from(header, "base64url").toString()));
    if (isRecord(fields) && "alg" in fields) yield { kind: "a JWT", text: found };
  }
}

/** A URL's query escapes what it holds, and a URL inside a query does so twice. */
export function unescape(text: string): string {
  const once = (each: string) =>
    each.replace(/%([2-7][\da-f])/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
  return once(once(text.replace(/(?<=\d)\+(?=\d{4})/g, " ")));
}

/** `key` is the name of the property that has the text. */
export function findPersonalData(text: string, key = ""): Sighting[] {
  const [isSuspect, maySecret] = [SUSPECT.test(text), mayHaveSecret(text)];
  if (!isSuspect && !maySecret) return [];
  const plain = /[%+]/.test(text) ? unescape(text) : text;
  const found = [...findAddresses(plain), ...findCards(plain, key), ...findTokens(plain)];
  const secrets = maySecret ? findSecrets(plain) : [];
  return [...found, ...secrets.map((secret): Sighting => ({ kind: "a secret", text: secret }))];
}

/** Replaces any personal data in a name with the name of its kind. */
export function redact(name: string): string {
  const sightings = findPersonalData(name);
  if (!sightings.length) return name;
  const hide = (rest: string, { kind, text }: Sighting) =>
    rest.replace(text, `<${kind.replace(/^an? /, "")}>`);
  // A name with very many matches is hidden completely.
  return sightings.length > 10 ? "<personal data>" : sightings.reduce(hide, unescape(name));
}
