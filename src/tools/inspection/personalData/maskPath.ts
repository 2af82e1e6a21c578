// Hides the parts of a path or an event's name that may be personal or secret.
import type { Json } from "../../../support/json.js";
import { isContainer } from "../../../support/typeOf.js";
import { redact } from "./findPersonalData.js";

const MASK = "<token>";
const UUID_OR_HASH =
  /(?<![a-z\d])([\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}|(?=[a-f]*\d)[\da-f]{16,})(?![a-z\d])/gi;
/** Such a run is a token if it has digits in three places, and no word. */
const LONG_RUN = /[a-z\d]{16,}/gi;
/** The keys of Stripe, GitHub, Slack, Google and AWS. */
export const PREFIXED_KEY = /\b(?:[spr]k_(?:live|test)_|gh[pousr]_|xox[a-z]-|AIza|AKIA)[\w-]{16,}/g;
/** What follows one of these words is usually a secret, however short it is. */
const ANNOUNCES_SECRET =
  /(token|secret|key|code|password|reset|invit(e|ation)|verif(y|ication)|confirm(ation)?|activate|magic.?link|unsubscribe|session)s?$/i;

/** Words, with at most a number before or after each, such as `checkout-step2` or `myOrders`. */
const isWords = (part: string) =>
  part
    .split(/[-_.~+ ]|%20/)
    .every((word) => /^\d{0,5}([A-Z]?[a-z]{2,19})*[A-Za-z]{0,3}\d{0,5}$/.test(word));

function isToken(part: string, previous: string): boolean {
  if (!/^[\w.~+-]{6,}$/.test(part)) return false;
  if (part.length > 200 || /[A-Za-z]{24}/.test(part)) return true;
  if (ANNOUNCES_SECRET.test(previous) && /\d/.test(part) && !/[-_]/.test(part)) return true;
  return part.length >= 10 && !isWords(part);
}

function maskTokens(path: string, isMasked = isToken): string {
  const parts = path.replace(UUID_OR_HASH, MASK).split(/([/?&=#;:])/);
  return parts.map((part, at) => (isMasked(part, parts[at - 2] ?? "") ? MASK : part)).join("");
}

export const maskPath = (path: string) => redact(maskTokens(path));

/** A random text changes between digits, capitals and small letters every two characters or so. */
function isRandom(run: string): boolean {
  const pieces = run.match(/[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+/g) ?? [];
  const isMixed = /[a-z]/.test(run) && /[A-Z]/.test(run);
  return isMixed && run.length >= 20 && pieces.join("").length < 2.6 * pieces.length;
}

export function maskRandomRuns(text: string): string {
  const hasDigitGroups = (run: string) => run.split(/\d+/).length > 3 && !/[a-z]{6}/.test(run);
  return text
    .replace(PREFIXED_KEY, MASK)
    .replace(UUID_OR_HASH, MASK)
    .replace(/[\w-]{20,}/g, (run) => (isRandom(run) ? MASK : run))
    .replace(LONG_RUN, (run) => (hasDigitGroups(run) ? MASK : run));
}

/** Only unmistakable tokens are hidden, because a name may be spelled in any way. */
export function maskName(name: string): string {
  if (name.length < 20 && !/[/@\d]/.test(name)) return name;
  const maskPart = (part: string, previous: string) =>
    isToken(part, previous) && /\d.*\d/.test(part) && !/[A-Za-z]{5}/.test(part);
  return maskRandomRuns(redact(name)).replace(/\/\S*/g, (path) => maskTokens(path, maskPart));
}

/** As drafted plans and snapshots of format 1 may have a name: any part of a path that is no word is masked. */
export function maskNameBroadly(name: string): string {
  return maskName(name.replace(UUID_OR_HASH, MASK).replace(/\/\S*/g, (path) => maskTokens(path)));
}

function keysIn(value: unknown): string[] {
  return isContainer(value)
    ? Object.entries(value).flatMap(([key, each]) => [key, ...keysIn(each)])
    : [];
}

/** Masks each key by itself, so that the rest of a path such as `roles.pat@shop.test` stays. */
export function maskIssue<T extends { propertyName: string; message: string }>(
  issue: T,
  values: Json,
): T {
  const { propertyName: path, message } = issue;
  if (maskName(path) === path) return issue;
  const keys = keysIn(values).filter((key) => path.includes(key) && maskName(key) !== key);
  const propertyName = maskName(
    keys.reduce((rest, key) => rest.split(key).join(maskName(key)), path),
  );
  return { ...issue, propertyName, message: message.split(path).join(propertyName) };
}
