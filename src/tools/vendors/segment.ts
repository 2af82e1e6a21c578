// Segment and RudderStack.
import { hasAny, isRecord, recordIn, type Json } from "../../support/json.js";
import { CONTEXT } from "../../validation/rules.js";
import { hashOf } from "../hashOf.js";
import { parseBody } from "./common/body.js";
import { callOfTraits, splitLibraryKeys } from "./common/calls.js";
import type { Call } from "./common/event.js";
import { argumentsOf, QUEUED_VISITOR, type Queue } from "./common/queue.js";
import { listWith, nameIn, objectIn, timeIn } from "./common/readers.js";
import {
  jsonAnswer,
  PIXEL,
  type TrafficRequest,
  type UrlMatch,
  type Vendor,
} from "./common/Vendor.js";

const HOST = /(^|\.)(segment\.io|segmentapis\.com)$/;
const RUDDERSTACK_HOST = /(^|\.)rudder(stack|labs)\.com$/;
const SEGMENT_SETTINGS = /\/v1\/projects\/[^/]+\/settings$/;
const RUDDERSTACK_SETTINGS = /\/sourceConfig\/?$/;
const PIXEL_PATH = /\/(?:v1\/pixel|pixel\/v1)\/(track|page|screen|identify|group|alias)\/?$/;

const isRudderStacks = (item: Json) =>
  "rudderId" in item || /rudder/i.test(String(recordIn(recordIn(item.context).library).name));

const hasType = ({ type }: Json) =>
  /^(track|identify|page|screen|group|alias)$/.test(type as string);

function isMessage(item: Json, urlMatch: UrlMatch): boolean {
  const isTrack = typeof item.event === "string" && (item.type ?? "track") === "track";
  const hasOurIds = hasAny(item, "anonymousId", "writeKey") || hasAny(item.context, "library");
  const hasIds = hasOurIds || hasAny(item, "messageId", "userId");
  if (urlMatch === "sure") return hasType(item) || hasIds;
  if (hasType(item) && (hasOurIds || (isTrack && hasIds))) return true;
  // If the path names the call, the body need not have a type.
  // An app's own API may take `{ event, userId }` at such a path, so that is not enough.
  if (urlMatch === "path") return hasOurIds || (isTrack && ("messageId" in item || hasType(item)));
  return isTrack && "writeKey" in item;
}

/** A pixel's query spells a nested key as `properties.price`, and has only text. */
function readPixel(query: URLSearchParams): Json {
  const message = Object.create(null) as Json;
  for (const [key, value] of query) {
    const path = key.split(".");
    const open = (parent: Json, step: string) =>
      (parent[step] = isRecord(parent[step]) ? parent[step] : Object.create(null)) as Json;
    path.slice(0, -1).reduce(open, message)[path[path.length - 1]] = value;
  }
  return message;
}

/** What the libraries add to the properties of a `page` call. */
const PAGE_KEY =
  /^(name|category|path|search|title|(tab_)?url|(initial_)?(referrer|referring_domain))$/;

function callOf(type: string, item: Json): Call {
  if (type === "page" || type === "screen")
    return {
      eventName: type,
      ...splitLibraryKeys(recordIn(item.properties), (key) => PAGE_KEY.test(key)),
    };
  // RudderStack sends a user's traits in the context.
  const traits = type === "identify" ? (item.traits ?? recordIn(item.context).traits) : item.traits;
  return callOfTraits(type, [traits], () => false) ?? { eventName: type };
}

/** The snippet adds the page's details to each call, as a last argument with `__t`. */
const queue: Queue = {
  arrays: ["analytics"],
  script: /\/analytics\.js\/v1\/([^/]+)\/analytics/,
  open:
    (state) =>
    ({ item, page }) => {
      const { visitor } = state;
      const [type, ...rest] = argumentsOf(item).filter((each) => !recordIn(each).__t);
      const texts = rest.filter((each) => /^(string|number)$/.test(typeof each));
      const data = rest.find(isRecord) ?? {};
      if (type === "reset") visitor.userId = undefined;
      if (type === "identify") visitor.userId = texts[0] ?? visitor.userId;
      const [writeKey, { userId }] = [queue.script.exec(state.scripts[0])?.[1], visitor];
      const message = { type, writeKey, userId, anonymousId: QUEUED_VISITOR, context: { page } };
      if (!hasType(message)) return [];
      if (type === "track") return [{ ...message, event: texts[0], properties: data }];
      if (type !== "page" && type !== "screen") return [{ ...message, traits: data }];
      const [name, category] = texts.reverse();
      const properties = { ...page, path: new URL(page.url).pathname, ...data };
      return [{ ...message, name, category, properties }];
    },
};

export const segment: Vendor = {
  source: "segment",
  label: "Segment",
  paths: /\/v1\/([tbpigasm]|(pixel\/)?(track|page|identify|group|alias|screen)|batch|import)$/,
  owns: ({ hostname, searchParams }, isAtPath) =>
    isAtPath &&
    (HOST.test(hostname) || (searchParams.has("writeKey") && !RUDDERSTACK_HOST.test(hostname))),
  marks: /"(anonymousId|writeKey)"/,
  defaultUrls: /^https:\/\/[^/]*\.(segment\.io|segmentapis\.com|dataplane\.rudderstack\.com)\//,
  appVersionOf: (added) => recordIn(recordIn(added[CONTEXT]).app).version,
  pageKeys: ["context.page.url", "context.page.referrer", "context.page.title"],
  limits: { eventBytes: [32 * 1024, "refuses it"], requestBytes: [500 * 1024, "refuses it"] },

  itemsOf(body, urlMatch) {
    if (!isRecord(body)) return undefined;
    if (!("batch" in body)) return isMessage(body, urlMatch) ? [body] : undefined;
    const ofBatch = "writeKey" in body ? "sure" : urlMatch;
    const messages = listWith(body.batch, ofBatch, (item) => isMessage(item, ofBatch));
    // A batch's context is merged into that of each message.
    const withContext = (item: unknown) =>
      isRecord(item)
        ? { ...item, context: { ...recordIn(body.context), ...recordIn(item.context) } }
        : item;
    return body.context ? messages?.map(withContext) : messages;
  },

  itemsOfRequest({ method, url: { pathname, searchParams: query } }, urlMatch) {
    // This request has the library's metrics, and no events.
    if (urlMatch === "sure" && pathname.endsWith("/m")) return [];
    const type = PIXEL_PATH.exec(pathname)?.[1];
    if (method === "POST" || !(type || query.has("event"))) return undefined;
    const data = type && query.get("data");
    if (!data && !query.has("writeKey")) return undefined;
    const message = data ? parseBody(Buffer.alloc(0), data) : readPixel(query);
    return isRecord(message) && isMessage(message, type ? "sure" : "path")
      ? [{ type, ...message }]
      : undefined;
  },

  isExported: (item) =>
    hasType(item) && (item.type !== "track" || "event" in item) && !isDataLayerEvent(item),

  describeUnusableExport(item) {
    const isWarehouseRow =
      hasAny(item, "event_text", "context_library_name", "uuid_ts", "EVENT_TEXT", "UUID_TS") ||
      (hasAny(item, "received_at", "original_timestamp") &&
        hasAny(item, "anonymous_id", "sent_at"));
    return isWarehouseRow && !isRecord(item.properties)
      ? "a warehouse's table, where names are rewritten and objects flattened"
      : undefined;
  },

  readBatchFields(body, { url, authorization = "" } = {} as TrafficRequest) {
    const [user] = String(Buffer.from(authorization.replace(/^\w+ /, ""), "base64")).split(":");
    return {
      destination: body.writeKey ?? url?.searchParams.get("writeKey") ?? (user || undefined),
    };
  },

  read(item) {
    const { type = "event" in item ? "track" : undefined, userId, messageId: id } = item;
    const context = recordIn(item.context);
    const page = recordIn(context.page);
    // The properties of a `page` call override those in its context.
    const { url, referrer, title } =
      type === "page" ? { ...page, ...recordIn(item.properties) } : page;
    const envelope = {
      url,
      referrer,
      title,
      view: type === "page" ? [item.category, item.name].join(" ").trim() : undefined,
      time: timeIn(item.originalTimestamp ?? item.timestamp),
      destination: item.writeKey ?? item.projectId,
      visitor: item.anonymousId ?? userId,
      extras: hashOf([userId, context.groupId, context.traits, item.integrations]),
      userId,
    };
    const source = isRudderStacks(item) ? "rudderstack" : undefined;
    // A queued call has no context yet.
    const libraryProperties = item.anonymousId === QUEUED_VISITOR ? {} : { [CONTEXT]: context };
    if (type === "track") {
      const properties = objectIn(item, "properties");
      const eventName = nameIn(item, "event");
      return { source, kind: "app", eventName, properties, libraryProperties, id, envelope };
    }
    if (!hasType(item)) return undefined;
    const properties = recordIn(item.properties);
    const call = { ...callOf(String(type), item), isExplicit: true };
    call.libraryProperties = { ...call.libraryProperties, ...libraryProperties };
    return { source, kind: "automatic", eventName: String(type), call, properties, id, envelope };
  },

  answer: ({ method }) => (method === "GET" ? PIXEL : jsonAnswer({ success: true })),

  queue,
  isSetupRequest: ({ hostname, pathname }) =>
    hostname === "cdn.segment.com" || SEGMENT_SETTINGS.test(pathname),
  answerSettings({ pathname }, host) {
    if (!SEGMENT_SETTINGS.test(pathname)) return undefined;
    const destination = { apiKey: "local", apiHost: `${host}/v1`, protocol: "http" };
    return jsonAnswer({ integrations: { "Segment.io": destination } });
  },
};

/** It has Segment's format. At any other host, Segment's reader recognises its events. */
export const rudderstack: Vendor = {
  ...segment,
  source: "rudderstack",
  formerSource: "segment",
  label: "RudderStack",
  queue: undefined,
  owns: ({ hostname }, isAtPath) => isAtPath && RUDDERSTACK_HOST.test(hostname),
  // These are the limits of its HTTP API. Its SDK FAQ says that only some SDKs drop a larger event.
  limits: { eventBytes: [32 * 1024, "may drop it"], requestBytes: [4 * 1024 * 1024, "refuses it"] },
  isSetupRequest: ({ hostname, pathname }) =>
    hostname === "cdn.rudderlabs.com" || RUDDERSTACK_SETTINGS.test(pathname),
  answerSettings: ({ pathname }) =>
    RUDDERSTACK_SETTINGS.test(pathname)
      ? jsonAnswer({ source: { id: "local", enabled: true, config: {}, destinations: [] } })
      : undefined,
};

/** The source of an event in a recording of format 1 or 2, where RudderStack had Segment's. */
export const migrateSource = (source: unknown, { product, host }: Json) =>
  source === segment.source && (product || RUDDERSTACK_HOST.test(String(host)))
    ? rudderstack.source
    : source;

/** Such as `{ event: "click", type: "page" }`, where `type` is a property like any other. */
function isDataLayerEvent(item: Json): boolean {
  return (
    item.type !== "track" && "event" in item && !hasAny(item, "anonymousId", "messageId", "userId")
  );
}
