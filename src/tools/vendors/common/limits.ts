// What a vendor documents that it cuts, drops or refuses.
import type { Sizes } from "./event.js";

/** `effect` says what happens beyond the limit, and follows the vendor's name in a sentence. */
export type Limit = [most: number, effect: string];

export interface Limits extends Partial<Record<keyof Sizes, Limit>> {
  /** Lengths, in characters. */
  eventName?: Limit;
  propertyName?: Limit;
  text?: Limit;
  userPropertyName?: Limit;
  userPropertyText?: Limit;
  userId?: Limit;
  /** The page's URL, referrer and title, in the order of `pageKeys`. */
  page?: Limit[];
  propertyCount?: Limit;
  /** A route for large uploads, to which `requestBytes` does not apply. */
  bulkPath?: RegExp;
  shortestId?: [least: number, effect: string];
  nameForm?: [pattern: RegExp, rule: string];
  reservedStart?: RegExp;
  /** Event names that are reserved, and that the library never sends by itself. */
  reservedEvents?: RegExp;
  /** The properties that have rules of their own, or that the library fills in. */
  exempt?: RegExp;
  /** The user ids that the vendor refuses, in addition to the common placeholders. */
  refusedIds?: RegExp;
}

const PLACEHOLDER =
  /^(undefined|null|nil|<nil>|none|nan|n\/?a|unknown|anon(ymous)?|guest|true|false|0|-1|""|\[\]|\{\}|\[object Object\]|\(?not[ _]set\)?|0{8}(-0{4}){3}-0{12})$/i;

export const isPlaceholder = (id: string, limits: Limits | undefined) =>
  PLACEHOLDER.test(id) || !!limits?.refusedIds?.test(id);

/** Returns `undefined` for an id that is absent. */
export const textOfId = (id: unknown) =>
  /^(string|number|boolean)$/.test(typeof id) && id !== "" ? String(id) : undefined;
