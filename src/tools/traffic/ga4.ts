// Google Analytics 4. The browser's format is as third parties describe it.
import { isRecord, type Json } from "../../json.js";
import { textOf } from "./body.js";
import { listWith, nameIn, objectIn, splitOwn, type TrafficEvent, type Vendor } from "./vendor.js";

const AUTOMATIC =
  /^(page_view|user_engagement|scroll|click|file_download|form_(start|submit)|video_.*|view_search_results|first_visit|session_start)$/;
const PAGE = { dl: "page_location", dt: "page_title", dr: "page_referrer" };
const ITEM_NUMBERS: Record<string, string> = {
  pr: "price",
  qt: "quantity",
  ds: "discount",
  lp: "index",
};
const ITEM_TEXTS: Record<string, string> = {
  id: "item_id",
  nm: "item_name",
  br: "item_brand",
  va: "item_variant",
  ca: "item_category",
  c2: "item_category2",
  c3: "item_category3",
  c4: "item_category4",
  c5: "item_category5",
  cp: "coupon",
  af: "affiliation",
  ln: "item_list_name",
  li: "item_list_id",
  lo: "location_id",
  cn: "creative_name",
  cs: "creative_slot",
  pi: "promotion_id",
  pn: "promotion_name",
};

type Guess = (key: string, value: unknown) => void;

/** What is no number stays text, so that the plan finds it wrong. */
const numberIn = (text: string) =>
  text.trim() && Number.isFinite(Number(text)) ? Number(text) : text;
const booleanIn = (text: string) => (/^(true|false)$/.test(text) ? text === "true" : text);

function readItem(text: string, guess: Guess): Json {
  const item = Object.create(null) as Json;
  let customName = "";
  // A tilde inside a value is doubled.
  for (const field of text.match(/(?:[^~]|~~)+/g) ?? []) {
    const [, code = "", escaped = ""] = /^([kv]\d|..)([^]*)/.exec(field) ?? [];
    const value = escaped.replace(/~~/g, "~");
    if (code in ITEM_TEXTS) item[ITEM_TEXTS[code]] = value;
    else if (code in ITEM_NUMBERS) item[ITEM_NUMBERS[code]] = numberIn(value);
    else if (/^k\d/.test(code)) customName = value;
    else if (/^v\d/.test(code) && customName) {
      item[customName] = value;
      guess(customName, booleanIn(value) === value ? numberIn(value) : booleanIn(value));
    }
  }
  return item;
}

function readHit(hit: Record<string, string>): Omit<TrafficEvent, "source"> {
  const eventName = nameIn(hit, "en");
  const properties = Object.create(null) as Json;
  const ownProperties: Json = {};
  const guesses: TrafficEvent["guesses"] = [];
  const itemKeys: string[] = [];

  for (const [key, value] of Object.entries(hit)) {
    if (key === "cu") properties.currency = value;
    else if (key.startsWith("epn.")) properties[key.slice(4)] = numberIn(value);
    else if (/^pr\d+$/.test(key)) itemKeys.push(key);
    else if (Object.hasOwn(PAGE, key)) ownProperties[PAGE[key as keyof typeof PAGE]] = value;
    else if (key.startsWith("ep.")) {
      properties[key.slice(3)] = value;
      if (booleanIn(value) !== value)
        guesses.push({ path: [key.slice(3)], value: booleanIn(value) });
    }
  }
  itemKeys.sort((a, b) => Number(a.slice(2)) - Number(b.slice(2)));
  const items = itemKeys.map((key, index) =>
    readItem(hit[key], (name, value) => guesses.push({ path: ["items", index, name], value })),
  );
  if (items.length) properties.items = items;
  return { eventName, isOwn: AUTOMATIC.test(eventName), properties, ownProperties, guesses };
}

export const ga4: Vendor = {
  source: "ga4",
  label: "GA4",
  paths: /\/(g|mp)\/collect$/,
  ownPaths: /\/(g|mp)\/collect$/,

  itemsOf: (body) =>
    isRecord(body)
      ? listWith(body.events, (item) => "name" in item && !("rules" in item))
      : undefined,

  itemsOfRequest(request) {
    const { url } = request;
    if (!/\/g\/collect\/?$/.test(url.pathname)) return undefined;
    // These are copies of what went to Analytics.
    if (/(^|\.)doubleclick\.net$/.test(url.hostname)) return [];
    const shared = Object.fromEntries(url.searchParams);
    const lines = textOf(request.body).split(/\s*\n/);
    const hits = lines.map((line) => ({
      ...shared,
      ...Object.fromEntries(new URLSearchParams(line)),
    }));
    // A ping has neither a name nor a body.
    return "en" in shared || lines[0] ? hits.map((hit) => ({ hit })) : [];
  },

  isExported: (item) =>
    typeof item.name === "string" && isRecord(item.params) && !("event" in item),

  read(item) {
    if (isRecord(item.hit)) return readHit(item.hit as Record<string, string>);
    const eventName = nameIn(item, "name");
    const isOwnKey = (key: string) => key === "session_id" || key === "engagement_time_msec";
    return {
      eventName,
      isOwn: AUTOMATIC.test(eventName),
      ...splitOwn(objectIn(item, "params"), isOwnKey),
    };
  },

  answer: () => ({ status: 204, type: "text/plain", body: "" }),
};
