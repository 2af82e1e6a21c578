// Recognises and reads a pixel's request, by its row of the table.
import type { Json } from "../../../support/json.js";
import { attempt } from "../../../support/safely.js";
import { isContainer } from "../../../support/typeOf.js";
import { MAX_REQUEST_EVENTS, textOf } from "../common/body.js";
import type { TrafficEvent } from "../common/event.js";
import { recordIn, timeIn } from "../common/readers.js";
import type { TrafficRequest } from "../common/Vendor.js";
import { numberIn, otherMeaning } from "../ga4/readItem.js";
import type { Pixel } from "./Pixel.js";
import { PIXELS, UNREAD_TRACKERS } from "./table.js";

const MAX_DEPTH = 10;
const MAX_PARAMETERS = 2000;
const ADDRESS = /^[\w.+-]{1,64}@[\w.-]+$/;
const HASH = /^[\da-f]{64}$/i;

type Parameters = Map<string, unknown>;

export interface PixelRequest {
  pixel: Pixel;
  /** An event's `id` is the same for its copies. A request that only repeats a hit has no events. */
  events: TrafficEvent[];
  /** Its events are in a body that was not kept, or cannot be read. */
  isUnreadable?: boolean;
}

function addFlattened(parameters: Parameters, name: string, value: unknown, depth = 0): void {
  if (parameters.size >= MAX_PARAMETERS || depth > MAX_DEPTH) return;
  if (!isContainer(value)) return void parameters.set(name, value);
  for (const [key, child] of Object.entries(value))
    addFlattened(parameters, name ? `${name}.${key}` : key, child, depth + 1);
}

const parseJson = (text: string) =>
  /^[{[]/.test(text) ? attempt((): unknown => JSON.parse(text)) : undefined;
const parseQuery = (text: string) => Object.fromEntries(new URLSearchParams(text));
const parseList = (text: string) =>
  Object.fromEntries(
    text.split(";").flatMap((item) => [/^([^=]+)=([^]*)/.exec(item)?.slice(1) ?? []]),
  ) as Json;

/** A browser sends a long form as `multipart/form-data`, whose first line is its boundary. */
function parseMultipart(text: string): Json {
  const parts = text.split(text.slice(0, text.search(/\r?\n/)));
  const fields = parts.map((part) => / name="([^"]*)"\r?\n\r?\n([^]*?)\r?\n$/.exec(part)?.slice(1));
  return Object.fromEntries(fields.filter((field) => !!field)) as Json;
}

/** One item for each event in the body. */
function itemsOfBody(text: string, { list }: Pixel): unknown[] {
  if (text.startsWith("--")) return [parseMultipart(text)];
  const json = parseJson(text);
  const items = (list && recordIn(json)[list]) || json || text.split("\n", MAX_REQUEST_EVENTS);
  return [items]
    .flat()
    .slice(0, MAX_REQUEST_EVENTS)
    .map((item) => (typeof item === "string" ? parseQuery(item.trim()) : item));
}

function parametersOf(pixel: Pixel, url: URL, groups: Json, item: unknown): Parameters {
  const parameters: Parameters = new Map();
  const path = url.pathname.replace(/^[^;=]*[;/]/, "").replace(/[&+]/g, encodeURIComponent);
  const ofPath = pixel.hasPathParameters ? parseQuery(path.replaceAll(";", "&")) : {};
  for (const part of [parseQuery(url.search), ofPath, item, groups])
    addFlattened(parameters, "", part);
  for (const name of pixel.nested ?? []) {
    const text = parameters.get(name);
    if (typeof text === "string")
      addFlattened(parameters, name, parseJson(text) ?? parseList(text));
  }
  return parameters;
}

function select(parameters: Parameters, pattern: RegExp | undefined): Json {
  const selected = Object.create(null) as Json;
  for (const [name, value] of pattern ? parameters : []) {
    const found = pattern!.exec(name);
    if (found && value !== undefined) selected[found[1] ?? name] = value;
  }
  return selected;
}

function eventOf(pixel: Pixel, parameters: Parameters): TrafficEvent {
  const textAt = (name = "") => String(parameters.get(name) ?? "").trim() || undefined;
  const first = (names: string[]) => names.map(textAt).find(Boolean);
  const [eventName = pixel.defaultEvent, account] = [pixel.event, pixel.account].map(first);
  const [url, referrer, title] = pixel.page.map(textAt);
  const properties = select(parameters, pixel.custom);
  const contact = Object.entries(select(parameters, pixel.contact));
  // No other field is meant for a plain address either, whether the table knows it or not.
  for (const [name, value] of parameters) {
    const isKnown = pixel.custom.test(name) || pixel.contact?.test(name);
    if (!isKnown && ADDRESS.test(String(value))) contact.push([name, value]);
  }
  const identity = pixel.identity?.map(textAt) ?? [];
  const guess = (text: string) =>
    parseJson(text) ?? (otherMeaning(text) === text ? numberIn(text) : otherMeaning(text));
  return {
    source: pixel.source,
    eventName,
    isAutomatic: pixel.automatic?.test(eventName) || "ping" in properties,
    properties,
    guesses: Object.entries(properties).flatMap(([name, text]) =>
      typeof text === "string" && guess(text) !== text ? { path: [name], value: guess(text) } : [],
    ),
    id: identity.some(Boolean) && JSON.stringify([pixel.source, account, eventName, identity]),
    envelope: {
      url,
      referrer,
      title,
      time: timeIn(textAt(pixel.time)),
      destination: account,
      userProperties: Object.fromEntries(contact.filter(([, value]) => !HASH.test(String(value)))),
      isStorageDenied: pixel.denied?.[1].test(textAt(pixel.denied[0]) ?? "") || undefined,
    },
  };
}

/** The name of the tracker that a request goes to, if it is one whose hits are not read. */
export function unreadTrackerOf({ url }: TrafficRequest): string | undefined {
  const place = url.hostname + url.pathname;
  return Object.keys(UNREAD_TRACKERS).find((label) => UNREAD_TRACKERS[label].test(place));
}

/** Returns `undefined` for a request that is no pixel's. */
export function readPixel(request: TrafficRequest): PixelRequest | undefined {
  const { method, url } = request;
  if (!/^(GET|POST)$/.test(method)) return undefined;
  const place = url.hostname + url.pathname;
  for (const pixel of PIXELS) {
    if (pixel.repeats?.test(url.href)) return { pixel, events: [] };
    const found = pixel.url.exec(place);
    if (!found) continue;
    const text = method === "POST" ? attempt(() => textOf(request.body)) : "";
    const hits = (text ? itemsOfBody(text, pixel) : [{}])
      .map((item) => parametersOf(pixel, url, { $1: found[1], $2: found[2] }, item))
      .filter((hit) =>
        Object.entries(pixel.needs ?? {}).every(([name, value]) =>
          value.test(String(hit.get(name) ?? "")),
        ),
      );
    if (!hits.length) continue;
    const events = hits.map((hit) => eventOf(pixel, hit));
    const hasAccounts = events.every(({ envelope }) => envelope!.destination);
    const lacksBody = pixel.needsBody
      ? !parseJson(text ?? "")
      : text === undefined && url.search.length < 100;
    if (lacksBody) return { pixel, events: [], isUnreadable: true };
    return { pixel, events: hasAccounts ? events : [] };
  }
  return undefined;
}
