// Google Analytics 4, from gtag.js and from servers.
import { hasAny, isRecord, recordIn, type Json } from "../../../support/json.js";
import { digest } from "../../hashOf.js";
import { BodyError, linesOf, textOf } from "../common/body.js";
import { callOfTraits, splitLibraryKeys } from "../common/calls.js";
import { kindOf, unreadEvent } from "../common/event.js";
import { listWith, nameIn, objectIn } from "../common/readers.js";
import type { TrafficRequest, Vendor } from "../common/Vendor.js";
import { findIncomplete, numbersOf } from "./ecommerce.js";
import { queue } from "./queue.js";
import { ALWAYS_AUTOMATIC, contentOf, readHit, type Hit } from "./readHit.js";

/** Where Google's tag repeats an event, or its value, for advertising. */
const ADS_PATH = /\/(ccm|pagead|rmkt|measurement)\//;

/** Each event gets a copy of the query's parameters. */
const MAX_PARAMETERS = 2_000_000;

const hasProperty = (query: URLSearchParams) => /^G-/.test(query.get("tid") ?? "");
const isHit = ({ searchParams: query }: URL) => query.get("v") === "2" && hasProperty(query);

function isCopy(url: URL): boolean {
  const { hostname, pathname, searchParams: query } = url;
  if (/(^|\.)doubleclick\.net$/.test(hostname) && pathname.endsWith("/g/collect")) return true;
  if (ADS_PATH.test(pathname) && query.has("gtm")) return true;
  return hasProperty(query) && !isHit(url) && !/\/g\/c(ollect)?\/?$/.test(pathname);
}

/** Google's tag reports on its own health at these paths. */
const isDiagnostic = ({ hostname, pathname, searchParams: query }: URL) =>
  (pathname.endsWith("/td") && /^(G|GT|GTM|AW|DC)-/.test(query.get("id") ?? "")) ||
  (hostname === "www.googletagmanager.com" && /^\/(a|td)$/.test(pathname));

function hitsOf(request: TrafficRequest): unknown[] {
  const shared = Object.fromEntries(request.url.searchParams);
  // gtag sends an event in the query alone, so a body that was not recorded was empty, unless it had a length.
  const isEmpty = "en" in shared && !request.body && !request.statedLength;
  const text = isEmpty ? "" : textOf(request.body);
  const lines = linesOf(text).flatMap((line) => line.trim() || []);
  // A ping has neither a name nor a body.
  if (!lines.length && "en" in shared) lines.push("");
  if (lines.length * Object.keys(shared).length > MAX_PARAMETERS)
    throw new BodyError("its events have over 2,000,000 parameters together", "large");
  const counts = new Map<string, number>();
  // `_et` is absent while the page is in the background, and for an event in the same millisecond
  // as the last.
  let isTimed = false;
  return lines.map((line) => {
    const hit: Hit = { ...shared, ...Object.fromEntries(new URLSearchParams(line)) };
    // The line's number would not work as an id, because a server that forwards a hit may send each
    // event separately.
    const content = digest(contentOf(hit));
    counts.set(content, (counts.get(content) ?? 0) + 1);
    const gap = "_et" in hit ? Number(hit._et) : undefined;
    const found = {
      hit,
      place: content + counts.get(content),
      gap: gap ?? (isTimed ? 0 : undefined),
    };
    isTimed = gap !== undefined;
    return found;
  });
}

function readServerEvent(item: Json) {
  const eventName = nameIn(item, "name");
  const params = objectIn(item, "params");
  const isLibraryKey = (key: string) => /^(session_id|engagement_time_msec|debug_mode)$/.test(key);
  const { page_location: url, page_referrer: referrer, page_title: title } = params;
  const { user_id: userId, user_properties: given, client_id: visitor } = recordIn(item.request);
  const entries = Object.entries(recordIn(given)).map(([name, each]) => [
    name,
    recordIn(each).value,
  ]);
  const userProperties = Object.fromEntries(entries) as Json;
  const { properties, libraryProperties } = splitLibraryKeys(params, isLibraryKey);
  if (userId !== undefined) libraryProperties.user_id = userId;
  return {
    eventName,
    kind: kindOf(ALWAYS_AUTOMATIC.test(eventName)),
    properties,
    libraryProperties,
    call: callOfTraits("identify", [userProperties], () => false),
    envelope: { url, referrer, title, visitor, userId, userProperties },
  };
}

export const ga4: Vendor = {
  source: "ga4",
  label: "GA4",
  paths: /\/((g|mp)\/collect|(ag|ga)\/g\/c)$/,
  owns: (url, isAtPath) =>
    isHit(url) ||
    (url.searchParams.has("api_secret") && (isAtPath || url.searchParams.has("measurement_id"))) ||
    (isAtPath && /(^|\.)(google-analytics|analytics\.google)\.com$/.test(url.hostname)),
  pageKeys: ["page_location", "page_referrer", "page_title"],
  sendsNullAsBlank: true,
  hasNoTimestamps: true,
  forbidsPersonalData: true,
  consentAdvice: "Deny analytics_storage by default, or load the tag only with consent",
  findIncomplete,
  numbersOf,
  publicAccount: /^G-\w+$/,
  savedBody: { form: /^([\w.%-]+=[^&\n]*&)*en=/, path: "/g/collect" },
  // `_s` is the request's number within its page load.
  hasUniqueUrl: (url) => url.searchParams.has("_s"),
  isSetupRequest: ({ hostname, pathname }) =>
    hostname === "www.googletagmanager.com" || pathname.endsWith("/gtag/js"),
  readsDataLayer: true,
  queue,
  defaultUrls: /\/g\/collect\?/,
  limits: {
    eventName: [40, "drops it"],
    propertyName: [40, "drops it"],
    text: [100, "cuts it, unless you have Analytics 360, which keeps 500"],
    page: [
      [1000, "cuts it"],
      [420, "cuts it"],
      [300, "cuts it"],
    ],
    propertyCount: [25, "drops the rest, unless you have Analytics 360, which allows more"],
    userId: [256, "does not accept it"],
    userPropertyName: [24, "drops it"],
    userPropertyText: [36, "cuts it"],
    nameForm: [
      /^\p{L}[\p{L}\p{M}\p{N}_]*$/u,
      "start with a letter, and have only letters, digits and _",
    ],
    reservedStart: /^(_|firebase_|ga_|google_|gtag\.)/,
    // From Google's help page 13316687.
    reservedEvents:
      /^(error|first_open|in_app_purchase|os_update|app_(remove|update|clear_data|exception|store_(refund|subscription_(cancel|convert|renew)))|notification_(dismiss|foreground|open|receive))$/,
    exempt: /^(items|currency|page_(location|referrer|title))$/,
  },

  itemsOf(body, urlMatch) {
    if (!isRecord(body)) return undefined;
    const isEvent = (item: Json) =>
      "name" in item &&
      !("rules" in item) &&
      (urlMatch !== "none" ||
        (isRecord(item.params) && hasAny(body, "client_id", "app_instance_id")));
    const events = listWith(body.events, urlMatch, isEvent);
    return events?.map((item) => (isRecord(item) ? { ...item, request: body } : item));
  },

  itemsOfRequest(request) {
    const { url } = request;
    if (isCopy(url) || isDiagnostic(url)) return [];
    return isHit(url) || /\/g\/collect\/?$/.test(url.pathname) ? hitsOf(request) : undefined;
  },

  isExported: (item) =>
    typeof item.name === "string" && isRecord(item.params) && !("event" in item),

  describeUnusableExport: (item) =>
    Array.isArray(item.event_params) || (hasAny(item, "user_pseudo_id") && "event_name" in item)
      ? "GA4's BigQuery export, which mixes Google's parameters with the app's"
      : undefined,

  readBatchFields: (_, request) => ({
    destination: request?.url.searchParams.get("measurement_id") ?? undefined,
  }),

  read(item) {
    if (typeof item.adSource === "string") {
      const isStorageDenied = item.areAdsDenied === true || undefined;
      return { ...unreadEvent("$hit", { isStorageDenied }), source: item.adSource };
    }
    return isRecord(item.hit)
      ? readHit(item.hit as Hit, item.place, item.gap as number | undefined)
      : readServerEvent(item);
  },

  answer: () => ({ status: 204, type: "text/plain", body: "" }),
};
