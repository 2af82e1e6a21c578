import type { Path } from "../../validation/faults.js";
import { isRecord, type Json } from "../../json.js";
import { InputError } from "../InputError.js";
import type { IgluNames } from "../../types.js";

export interface TrafficRequest {
  method: string;
  url: URL;
  /** Nothing where there was one, but it was not kept. */
  body: Buffer | undefined;
}

export interface TrafficEvent {
  source: string;
  eventName: string;
  /** The values, where they travel in the clear. */
  properties?: Json;
  /** The schema, where they do not. */
  eventProperties?: unknown[];
  /** Whether the library sent the event of its own accord. */
  isOwn?: boolean;
  /** The keys that the library added. */
  ownProperties?: Json;
  /** Texts that may stand for a value of another type, where the wire has no such type. */
  guesses?: { path: Path; value: unknown }[];
  /** What a retry repeats. */
  id?: unknown;
  iglu?: IgluNames;
  /** Inspector only: the whole event, as its SDK sent it. */
  sent?: Json;
}

export interface Answer {
  status: number;
  type: string;
  body: string | Buffer;
}

export interface Vendor {
  source: string;
  label: string;
  /** The end of a path, since a site's own proxy may add a start. */
  paths: RegExp;
  /** The paths that nobody else has, where any body must be this vendor's. */
  ownPaths?: RegExp;
  /** Words that show a body to be this vendor's, even where it cannot be parsed. */
  marks?: RegExp;
  /** What its body must be, for errors. */
  shape?: string;
  /** The items of a parsed body. Nothing if the body has another shape. */
  itemsOf(body: unknown): unknown[] | undefined;
  /** The items of a request that does not hold JSON. Nothing to have it read as JSON. */
  itemsOfRequest?(request: TrafficRequest): unknown[] | undefined;
  /** Whether an item that stands alone in a file is this vendor's. */
  isExported(item: Json): boolean;
  /** Gives nothing for what is no event. Throws an InputError for what is malformed. */
  read(item: Json): Omit<TrafficEvent, "source"> | undefined;
  /** What its library takes for success. */
  answer(request: TrafficRequest): Answer;
}

export const CAMPAIGN_KEY =
  /^(utm_.*|gad_source|mc_cid|gclsrc|[gd]clid|[gw]braid|(fb|ms|tw|tt|q|ir)clid|msclkid|li_fat_id|igshid|rdt_cid|epik|sccid|oppref|bfcid|_kx|ko_click_id)$/;

export function jsonAnswer(body: unknown): Answer {
  return { status: 200, type: "application/json", body: JSON.stringify(body) };
}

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

/** The list, if it is empty or has an item of the kind. */
export function listWith(list: unknown, isOfKind: (item: Json) => unknown): unknown[] | undefined {
  const fits =
    Array.isArray(list) && (!list.length || list.some((item) => isRecord(item) && isOfKind(item)));
  return fits ? list : undefined;
}

/** Tells the app's properties from the library's. A project's token never goes any further. */
export function splitOwn(all: Json, isOwn: (key: string) => boolean) {
  const properties = Object.create(null) as Json;
  const ownProperties = Object.create(null) as Json;
  for (const key of Object.keys(all)) (isOwn(key) ? ownProperties : properties)[key] = all[key];
  if ("token" in ownProperties) ownProperties.token = "[hidden]";
  return { properties, ownProperties };
}
