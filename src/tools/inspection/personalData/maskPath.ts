// Hides the parts of a path or an event's name that may be personal or secret.
import type { Json } from "../../../support/json.js";
import { isContainer } from "../../../support/typeOf.js";
import { redact } from "./findPersonalData.js";

const MASK = "<token>";
const UUID_OR_HASH =
  /(?<![a-z\d])([\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}|(?=[a-f]*\d)[\da-f]{16,})(?![a-z\d])/gi;
/** Such a run is a token if it has digits in three places, and no word. */
const LONG_RUN = /[a-z\d]{16,}/gi;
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

function maskTokens(path: string): string {
  const parts = path.replace(UUID_OR_HASH, MASK).split(/([/?&=#;:])/);
  return parts.map((part, at) => (isToken(part, parts[at - 2] ?? "") ? MASK : part)).join("");
}

export const maskPath = (path: string) => redact(maskTokens(path));

/** Outside a path, only unmistakable tokens are hidden, because a name may be spelled in any way. */
export function maskName(name: string): string {
  if (!/[/@\d]/.test(name)) return name;
  const maskWord = (word: string) => word.replace(/\/.*/, maskTokens);
  const maskRun = (run: string) =>
    run.split(/\d+/).length > 3 && !/[a-z]{6}/.test(run) ? MASK : run;
  return redact(name.replace(UUID_OR_HASH, MASK).replace(/\S+/g, maskWord)).replace(
    LONG_RUN,
    maskRun,
  );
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
