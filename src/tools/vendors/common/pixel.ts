// Makes a vendor from the description of a pixel.
import { recordIn, type Json } from "../../../support/json.js";
import { attempt } from "../../../support/safely.js";
import { isContainer } from "../../../support/typeOf.js";
import { digest } from "../../hashOf.js";
import { MAX_REQUEST_EVENTS, textOf } from "../common/body.js";
import { timeIn } from "../common/readers.js";
import type { TrafficRequest } from "../common/Vendor.js";
import { COPY, unreadEvent, type ReadItem } from "./event.js";
import { numberIn, otherMeaning } from "./readers.js";
import { PIXEL, type Answer, type Vendor } from "./Vendor.js";

/**
 * One advertising pixel or other tracker, as data. A hit is read as a flat list of parameters, in
 * which a JSON body's values have their path as their name, such as `context.page.url`.
 */
export interface PixelRow {
  /** The id in recordings, snapshots and plans. It must never change. */
  source: string;
  label: string;
  /** Matches the host and path of a hit. Its groups become the parameters `$1` and `$2`. */
  url: RegExp;
  /** The values that a hit's parameters must have. */
  needs?: Record<string, RegExp>;
  /** Matches the whole URL of a request that is blocked, but only repeats a hit or has no event. */
  repeats?: RegExp;
  /** Matches the host and path of its script. */
  script?: RegExp;
  /** Its parameters are in the path, with `;` between them. */
  hasPathParameters?: boolean;
  /** A parameter `name.` begins a group, and `.name` ends it. */
  hasGroups?: boolean;
  /** Its events are in the body, so a hit whose body was not kept cannot be checked. */
  needsBody?: boolean;
  /** The key of the list, in a JSON body that has several events. */
  list?: string;

  /** These name parameters. Of several, the first that the hit has is used. */
  account: string[];
  event: string[];
  /** If the hit has none of those: the first of these parameters that it has gives the event's name. */
  kinds?: [parameter: string, value: RegExp, name: string][];
  /** The event's name otherwise. */
  defaultEvent: string;
  page: [url: string, referrer?: string, title?: string];
  time?: string;
  /** A hit's copies have the same values for these. */
  identity?: string[];
  /** Parameters that hold more parameters, as JSON or as a list with `;` between its items. */
  nested?: string[];
  /** Matches the site's own parameters. Its first group, if it matches, is the property's name. */
  custom: RegExp;
  /** Matches the fields for contact data, which must be hashed. */
  contact?: RegExp;
  /** Matches the events that the script sends by itself, at times that a test does not control. */
  automatic?: RegExp;
  /** The value of a parameter which says that the visitor has denied consent. */
  denied?: [parameter: string, value: RegExp];
  readsDataLayer?: boolean;
  /** The default is an image. */
  answer?: Answer;
}

const MAX_DEPTH = 10;
const MAX_PARAMETERS = 2000;
const ADDRESS = /^[\w.+-]{1,64}@[\w.-]+$/;
const HASH = /^[\da-f]{64}$/i;

type Parameters = Map<string, unknown>;

function addFlattened(parameters: Parameters, name: string, value: unknown, depth = 0): void {
  if (parameters.size >= MAX_PARAMETERS || depth > MAX_DEPTH) return;
  if (!isContainer(value)) return void parameters.set(name, value);
  for (const [key, child] of Object.entries(value))
    addFlattened(parameters, name ? `${name}.${key}` : key, child, depth + 1);
}

const parseJson = (text: string) =>
  /^[{[]/.test(text) ? attempt((): unknown => JSON.parse(text)) : undefined;

/** A parameter inside groups has their names before its own, as in `c.user.email`. */
function parseQuery(text: string, { hasGroups }: PixelRow): Json {
  const groups: string[] = [];
  const entries: [string, string][] = [];
  for (const [name, value] of new URLSearchParams(text)) {
    if (hasGroups && !value && name.endsWith(".") && groups.length < MAX_DEPTH) groups.push(name);
    else if (hasGroups && !value && name.startsWith(".")) groups.pop();
    else entries.push([groups.join("") + name, value]);
  }
  return Object.fromEntries(entries);
}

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
function itemsOfBody(text: string, pixel: PixelRow): unknown[] {
  const { list } = pixel;
  if (text.startsWith("--")) return [parseMultipart(text)];
  const json = parseJson(text);
  const items = (list && recordIn(json)[list]) || json || text.split("\n", MAX_REQUEST_EVENTS);
  return [items]
    .flat()
    .slice(0, MAX_REQUEST_EVENTS)
    .map((item) => (typeof item === "string" ? parseQuery(item.trim(), pixel) : item));
}

function parametersOf(pixel: PixelRow, url: URL, groups: Json, item: unknown): Parameters {
  const parameters: Parameters = new Map();
  const path = url.pathname.replace(/^[^;=]*[;/]/, "").replace(/[&+]/g, encodeURIComponent);
  const ofPath = pixel.hasPathParameters ? parseQuery(path.replaceAll(";", "&"), pixel) : {};
  for (const part of [parseQuery(url.search, pixel), ofPath, item, groups])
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

const isDenied = ({ denied }: PixelRow, parameters: Parameters) =>
  denied?.[1].test(String(parameters.get(denied[0]))) || undefined;

function eventOf(pixel: PixelRow, parameters: Parameters): ReadItem {
  const textAt = (name = "") => String(parameters.get(name) ?? "").trim() || undefined;
  const first = (names: string[]) => names.map(textAt).find(Boolean);
  const kind = pixel.kinds?.find(([name, value]) => value.test(textAt(name) ?? ""))?.[2];
  const [eventName = kind ?? pixel.defaultEvent, account] = [pixel.event, pixel.account].map(first);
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
    kind: "pixel",
    eventName,
    isExplicit: !pixel.automatic?.test(eventName) && !("ping" in properties),
    properties,
    guesses: Object.entries(properties).flatMap(([name, text]) =>
      typeof text === "string" && guess(text) !== text ? { path: [name], value: guess(text) } : [],
    ),
    id: identity.some(Boolean) && digest(JSON.stringify([account, identity])),
    envelope: {
      url,
      referrer,
      title,
      time: timeIn(textAt(pixel.time)),
      destination: account,
      userProperties: Object.fromEntries(contact.filter(([, value]) => !HASH.test(String(value)))),
      isStorageDenied: isDenied(pixel, parameters),
    },
  };
}

/** A request that only repeats a hit has no items, and one whose body was not kept has an empty one. */
function itemsOf(pixel: PixelRow, request: TrafficRequest): Json[] | undefined {
  const { method, url } = request;
  if (pixel.repeats?.test(url.href)) return [];
  const found = pixel.url.exec(url.hostname + url.pathname);
  if (!found) return undefined;
  const text = method === "POST" ? attempt(() => textOf(request.body)) : "";
  const needs = Object.entries(pixel.needs ?? {});
  const hits = (text ? itemsOfBody(text, pixel) : [{}])
    .map((item) => parametersOf(pixel, url, { $1: found[1], $2: found[2] }, item))
    .filter((hit) => needs.every(([name, value]) => value.test(String(hit.get(name) ?? ""))));
  if (!hits.length) return undefined;
  const lacksBody = pixel.needsBody
    ? !parseJson(text ?? "")
    : text === undefined && url.search.length < 100;
  if (lacksBody) return [{}];
  return hits.every((hit) => pixel.account.some((name) => hit.get(name)))
    ? hits.map((hit) => ({ hit }))
    : [];
}

export const pixel = (row: PixelRow): Vendor => ({
  source: row.source,
  label: row.label,
  hits: "pixel",
  readsDataLayer: row.readsDataLayer,
  publicAccount: /^[\w,.-]{1,60}$/,
  pageKeys: ["page_url", "page_referrer", "page_title"],
  // Its fields for contact data must have hashes, which are left out when a hit is read.
  forbidsPersonalData: true,
  consentAdvice: "Load the pixel only with consent",
  itemsOfRequest: (request) => itemsOf(row, request),
  read: ({ hit }) => (hit ? eventOf(row, hit as Parameters) : unreadEvent()),
  isSetupRequest: ({ hostname, pathname }) => !!row.script?.test(hostname + pathname),
  readCopy: (url) =>
    unreadEvent(COPY, { isStorageDenied: isDenied(row, parametersOf(row, url, {}, {})) }),
  // A pattern for any host could also match the app's own API.
  defaultUrls: row.url.source.startsWith("^")
    ? new RegExp(row.url.source.replace("^", "^https?://").replace(/\$$/, "(\\?|$)"))
    : undefined,
  answer: () => row.answer ?? PIXEL,
});
