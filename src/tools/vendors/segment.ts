// Segment and RudderStack.
import { isRecord, type Json } from "../../support/json.js";
import { parseBody } from "./common/body.js";
import { hashOf } from "../hashOf.js";
import {
  hasAny,
  jsonAnswer,
  listWith,
  nameIn,
  objectIn,
  PIXEL,
  recordIn,
} from "./common/Vendor.js";
import { timeIn, type UrlMatch, type Vendor } from "./common/Vendor.js";

const HOST = /(^|\.)(segment\.io|segmentapis\.com|rudderstack\.com|rudderlabs\.com)$/;
const PIXEL_PATH = /\/(?:v1\/pixel|pixel\/v1)\/(track|page|screen|identify|group|alias)\/?$/;

const hasType = ({ type }: Json) =>
  /^(track|identify|page|screen|group|alias)$/.test(type as string);

function isMessage(item: Json, urlMatch: UrlMatch): boolean {
  const isTrack = typeof item.event === "string" && (item.type ?? "track") === "track";
  const hasOurIds = hasAny(item, "anonymousId", "writeKey") || hasAny(item.context, "library");
  const hasIds = hasOurIds || hasAny(item, "messageId", "userId");
  if (urlMatch === "sure") return hasType(item) || hasIds;
  if (hasType(item) && (hasOurIds || (isTrack && hasIds))) return true;
  // Where the path names the call, the body need not.
  if (urlMatch === "path") return hasOurIds || (isTrack && (hasIds || hasType(item)));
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

export const segment: Vendor = {
  source: "segment",
  label: "Segment",
  paths: /\/v1\/([tbpigasm]|(pixel\/)?(track|page|identify|group|alias|screen)|batch|import)$/,
  owns: ({ hostname, searchParams }, isAtPath) =>
    isAtPath && (HOST.test(hostname) || searchParams.has("writeKey")),
  marks: /"(anonymousId|writeKey)"/,
  pageKeys: ["context.page.url", "context.page.referrer", "context.page.title"],
  limits: { eventBytes: [32 * 1024, "refuses it"], requestBytes: [500 * 1024, "refuses it"] },

  itemsOf(body, urlMatch) {
    if (!isRecord(body)) return undefined;
    if (!("batch" in body)) return isMessage(body, urlMatch) ? [body] : undefined;
    const ofBatch = "writeKey" in body ? "sure" : urlMatch;
    return listWith(body.batch, ofBatch, (item) => isMessage(item, ofBatch));
  },

  itemsOfRequest({ method, url: { pathname, searchParams: query } }, urlMatch) {
    // The library's own metrics.
    if (urlMatch === "sure" && pathname.endsWith("/m")) return [];
    const type = PIXEL_PATH.exec(pathname)?.[1];
    if (method === "POST" || !(type || query.has("event"))) return undefined;
    const data = type && query.get("data");
    if (!data && !query.has("writeKey")) return undefined;
    const message = data ? parseBody(Buffer.alloc(0), data) : readPixel(query);
    return isRecord(message) && isMessage(message, "path") ? [{ type, ...message }] : undefined;
  },

  isExported: (item) =>
    hasType(item) && (item.type !== "track" || "event" in item) && !isDataLayerEvent(item),

  read(item) {
    const { type = "event" in item ? "track" : undefined, userId, messageId: id } = item;
    const context = recordIn(item.context);
    const page = recordIn(context.page);
    // A `page` call's own properties stand for the context's.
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
    if (type === "track") {
      const properties = objectIn(item, "properties");
      return { eventName: nameIn(item, "event"), properties, id, envelope };
    }
    if (!hasType(item)) return undefined;
    const properties = recordIn(item.properties);
    return { eventName: String(type), isAutomatic: true, isCall: true, properties, id, envelope };
  },

  answer: ({ method }) => (method === "GET" ? PIXEL : jsonAnswer({ success: true })),
};

/** Such as `{ event: "click", type: "page" }`, where `type` is a property like any other. */
function isDataLayerEvent(item: Json): boolean {
  return (
    item.type !== "track" && "event" in item && !hasAny(item, "anonymousId", "messageId", "userId")
  );
}
