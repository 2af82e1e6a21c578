// Reads the fields of an item.
import { isRecord, type Json } from "../../../support/json.js";
import { InputError } from "../../InputError.js";
import type { UrlMatch } from "./Vendor.js";

export function nameIn(item: Json, key: string): string {
  const name = item[key];
  if (typeof name === "string" && name.trim()) return name;
  throw new InputError(`an event needs a name, in "${key}"`);
}

export function objectIn(item: Json, key: string): Json {
  const value = item[key] ?? {};
  if (isRecord(value)) return value;
  throw new InputError(`"${key}" must be an object`);
}

/** The list, if it has an item of that kind. An empty list counts only at a sure URL. */
export function listWith(
  list: unknown,
  urlMatch: UrlMatch,
  isOfKind: (item: Json) => unknown,
): unknown[] | undefined {
  if (!Array.isArray(list)) return undefined;
  const fits = list.length
    ? list.some((item) => isRecord(item) && isOfKind(item))
    : urlMatch === "sure";
  return fits ? list : undefined;
}

/** Converts milliseconds, seconds or a date string to milliseconds. */
export function timeIn(value: unknown): number | undefined {
  const number = Number(value ?? NaN);
  const time = typeof value === "string" && Number.isNaN(number) ? Date.parse(value) : number;
  return time > 0 ? Math.round(time < 1e11 ? time * 1000 : time) : undefined;
}

/** A string that is not a number stays a string, so that the plan reports it. */
export const numberIn = (text: string) =>
  text.trim() && Number.isFinite(Number(text)) ? Number(text) : text;

/** What else a text may stand for: gtag.js writes `null` as nothing. */
export function otherMeaning(text: string): unknown {
  if (!text) return null;
  return /^(true|false)$/.test(text) ? text === "true" : text;
}
