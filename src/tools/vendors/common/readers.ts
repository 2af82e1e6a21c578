// Helpers that the vendors' readers share.
import { isRecord, type Json } from "../../../support/json.js";
import { InputError } from "../../InputError.js";
import type { Envelope } from "./event.js";
import type { Answer, UrlMatch } from "./Vendor.js";

/** The URL parameters of ad campaigns, which several libraries copy into events. */
export const CAMPAIGN_KEY =
  /^(utm_.*|gad_source|mc_cid|gclsrc|[gd]clid|[gw]braid|(fb|ms|tw|tt|q|ir)clid|msclkid|li_fat_id|igshid|rdt_cid|epik|sccid|oppref|bfcid|_kx|ko_click_id)$/;

export function jsonAnswer(body: unknown): Answer {
  return { status: 200, type: "application/json", body: JSON.stringify(body) };
}

export const PIXEL: Answer = {
  status: 200,
  type: "image/gif",
  body: Buffer.from("R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7", "base64"),
};

/** A part of a session replay. It has no properties, and matters only where consent is checked. */
export const replayEvent = (envelope: Envelope) => ({
  eventName: "$session_replay",
  isAutomatic: true,
  isReplay: true,
  properties: {},
  envelope,
});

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

export const recordIn = (value: unknown): Json => (isRecord(value) ? value : {});
export const hasAny = (item: unknown, ...keys: string[]) =>
  isRecord(item) && keys.some((key) => key in item);

/**
 * Returns the list if it has an item of that kind. An empty list counts only if the URL is a sure
 * match.
 */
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

/** A retry's key, where the vendor takes more than the id itself into account. */
export function retryKey(id: unknown, ...parts: unknown[]): string | undefined {
  return id ? JSON.stringify([id, ...parts]) : undefined;
}

/** Converts milliseconds, seconds or a date string to milliseconds. */
export function timeIn(value: unknown): number | undefined {
  const number = Number(value ?? NaN);
  const time = typeof value === "string" && Number.isNaN(number) ? Date.parse(value) : number;
  return time > 0 ? Math.round(time < 1e11 ? time * 1000 : time) : undefined;
}

/**
 * Separates the app's properties from those that the library adds, and hides the project's token.
 */
export function splitLibraryKeys(all: Json, isLibraryKey: (key: string) => boolean) {
  const properties = Object.create(null) as Json;
  const libraryProperties = Object.create(null) as Json;
  for (const key of Object.keys(all))
    (isLibraryKey(key) ? libraryProperties : properties)[key] = all[key];
  if ("token" in libraryProperties) libraryProperties.token = "[hidden]";
  return { properties, libraryProperties };
}
