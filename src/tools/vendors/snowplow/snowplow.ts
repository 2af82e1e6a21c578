import { decodeSnowplow, type SnowplowEvent } from "../../../plugins/decodeSnowplow.js";
import { hasAny, isRecord, recordIn, type Json } from "../../../support/json.js";
import { attempt } from "../../../support/safely.js";
import { ENTITIES } from "../../../validation/rules.js";
import { InputError } from "../../InputError.js";
import { parseBody } from "../common/body.js";
import type { TrafficEvent } from "../common/event.js";
import { listWith, timeIn } from "../common/readers.js";
import { jsonAnswer, PIXEL, type UrlMatch, type Vendor } from "../common/Vendor.js";
import { collector } from "./collector.js";

const EVENT_TYPE = /^(ue|pv|pp|se|tr|ti|ad)$/;
const REDIRECT_URI = "iglu:com.snowplowanalytics.snowplow/uri_redirect/jsonschema/1-0-0";

/** The entities that trackers fill in themselves. Their fields vary with the browser's timing. */
const AUTOMATIC_ENTITY =
  /^iglu:(org\.(w3|ietf|whatwg)|com\.google\.[^/]+|com\.snowplowanalytics\.(snowplow|mobile))\//;
const ECOMMERCE_EVENT = "snowplow_ecommerce_action";

/** A self-describing event may have the same name as a built-in one. */
const isBuiltIn = ({ eventName, iglu }: TrafficEvent, name: string) =>
  eventName === name && !iglu?.event;

const isPayload = (item: Json) => EVENT_TYPE.test(item.e as string);
const microPayload = ({ rawEvent }: Json) => (isRecord(rawEvent) ? rawEvent.parameters : undefined);

function isTrackers(item: Json, urlMatch: UrlMatch): boolean {
  const hasMarks =
    hasAny(item, "tv", "ue_pr", "ue_px", "se_ca") ||
    ("eid" in item && hasAny(item, "p", "aid", "url"));
  return isPayload(item) && (urlMatch !== "none" || hasMarks);
}

/** Trackers from before Iglu send a plain object, which names no entity. */
function hasOldContext({ co, cx }: Json): boolean {
  if (!co && !cx) return false;
  const context = attempt(() => parseBody(Buffer.from(String(co || cx))));
  return isRecord(context) && !hasAny(context, "schema", "data");
}

function decode(payload: Json): SnowplowEvent | undefined {
  if (!payload.e) throw new InputError('a Snowplow payload needs its type, in "e"');
  try {
    return decodeSnowplow(payload, true);
  } catch (error) {
    const found = hasOldContext(payload) && attempt(() => decodeSnowplow(payload, false));
    if (found) return found;
    throw new InputError((error as Error).message);
  }
}

/** A click is an event of its own, or an entity of the event that comes with it. */
function decodeClick(payload: Json, uri: unknown): SnowplowEvent | undefined {
  if (!payload.e) return { event: "uri_redirect", properties: { uri }, iglu: {} };
  const found = decode(payload);
  if (!found) return undefined;
  found.properties[ENTITIES] = { ...(found.properties[ENTITIES] as Json), uri_redirect: [{ uri }] };
  found.iglu.entities = { ...found.iglu.entities, uri_redirect: [REDIRECT_URI] };
  return found;
}

export const snowplow: Vendor = {
  source: "snowplow",
  label: "Snowplow",
  unreadScript: /\/sp(\.lite)?(\.min)?\.js$/,
  paths: /\/(i|ice\.png|tp2|com\.snowplowanalytics\.iglu\/v1)$/,
  owns: ({ pathname }) => /\/com\.snowplowanalytics\.\w+\/(tp2|v1)\/?$/.test(pathname),
  defaultUrls: /\/com\.snowplowanalytics\.snowplow\/tp2/,
  pageKeys: ["page_url", "page_referrer", "page_title"],
  marks: /snowplowanalytics\.snowplow\/payload_data/,
  shape: 'an object whose "data" is a list of payloads',
  collector,
  isHeartbeat: (event) => isBuiltIn(event, "page_ping"),
  isAutomaticEntity: (uri) => AUTOMATIC_ENTITY.test(uri),
  optionalTextsOf: (event) =>
    isBuiltIn(event, "page_view") ? ["page_referrer", "page_title"] : undefined,
  funnels: {
    stepKey: "type",
    mayHaveSteps: ({ iglu }) => !!iglu?.event,
    knownName: ECOMMERCE_EVENT,
  },

  transactionIdOf(eventName, values) {
    if (eventName !== ECOMMERCE_EVENT || values.type !== "transaction") return undefined;
    return recordIn([recordIn(values[ENTITIES]).transaction].flat()[0]).transaction_id;
  },

  describeUnusableExport: (item) =>
    hasAny(item, "collector_tstamp", "etl_tstamp", "event_vendor", "v_tracker")
      ? "Snowplow's enriched events, which no longer have the names and URIs that the tracker sent"
      : undefined,

  itemsOf(body, urlMatch) {
    if (!isRecord(body) || !Array.isArray(body.data)) return undefined;
    if (/\/payload_data\//.test(String(body.schema))) return body.data;
    return body.data.length
      ? listWith(body.data, urlMatch, (item) => isTrackers(item, urlMatch))
      : undefined;
  },

  itemsOfRequest(request, urlMatch) {
    const { method, url } = request;
    if (urlMatch === "none" && !url.searchParams.has("e")) return undefined;
    const query = Object.fromEntries(url.searchParams);
    const path = url.pathname.replace(/\/$/, "");
    if (path.endsWith("/com.snowplowanalytics.iglu/v1")) {
      const { schema, ...parameters } = query;
      const { body } = request;
      const given = body?.length === 0 ? parameters : parseBody(body);
      const data = schema ? { schema, data: given } : given;
      return [{ e: "ue", ue_pr: JSON.stringify({ data }) }];
    }
    if (method === "POST") return undefined;
    if (path.endsWith("/r/tp2") && query.u) return [{ ...query, isClick: true }];
    return isTrackers(query, urlMatch) ? [query] : undefined;
  },

  isExported: (item) => isRecord(microPayload(item)) || (isPayload(item) && !("event" in item)),

  read(item) {
    const payload = (microPayload(item) ?? item) as Json;
    const found = payload.isClick === true ? decodeClick(payload, payload.u) : decode(payload);
    const { url, refr: referrer, page: title, uid: userId } = payload;
    return (
      found && {
        kind: "app",
        eventName: found.event,
        properties: found.properties,
        iglu: found.iglu,
        id: payload.eid,
        envelope: {
          url,
          referrer,
          title,
          view: payload.e === "pv" ? "" : undefined,
          // Events that look alike may differ in a context that is not read.
          time:
            found.iglu.entities || !(payload.co || payload.cx) ? timeIn(payload.dtm) : undefined,
          destination: [payload.aid, payload.tna].join(),
          visitor: payload.duid ?? userId,
          userId,
        },
      }
    );
  },

  answer: ({ method }) => (method === "POST" ? jsonAnswer({}) : PIXEL),
};
