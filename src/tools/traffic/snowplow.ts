import { isRecord, type Json } from "../../json.js";
import { ENTITIES } from "../../validation/rules.js";
import { InputError } from "../InputError.js";
import { decodeSnowplow, type SnowplowEvent } from "../../plugins/decodeSnowplow.js";
import { parseBody } from "./body.js";
import { jsonAnswer, listWith, type Vendor } from "./vendor.js";

const PIXEL = Buffer.from("R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7", "base64");
const EVENT_TYPE = /^(ue|pv|pp|se|tr|ti|ad)$/;
const REDIRECT_URI = "iglu:com.snowplowanalytics.snowplow/uri_redirect/jsonschema/1-0-0";

const isPayload = (item: Json) => EVENT_TYPE.test(item.e as string);
const microPayload = ({ rawEvent }: Json) => (isRecord(rawEvent) ? rawEvent.parameters : undefined);

function decode(payload: Json): SnowplowEvent | undefined {
  if (!payload.e) throw new InputError('a Snowplow payload needs its type, in "e"');
  try {
    return decodeSnowplow(payload, true);
  } catch (error) {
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
  // A tracker's `postPath` may be any vendor and version.
  paths: /\/(i|ice\.png|[^/]+\/[^/]+)$/,
  ownPaths: /\/com\.snowplowanalytics\.\w+\/(tp2|v1)$/,
  marks: /snowplowanalytics\.snowplow\/payload_data/,
  shape: 'an object whose "data" is a list of payloads',

  itemsOf(body) {
    if (!isRecord(body) || !Array.isArray(body.data)) return undefined;
    if (/\/payload_data\//.test(String(body.schema))) return body.data;
    return body.data.length ? listWith(body.data, isPayload) : undefined;
  },

  itemsOfRequest(request) {
    const { method, url } = request;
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
    const isKnownPath = /\/(i|ice\.png|tp2)$/.test(path);
    const hasMore = ["tv", "eid", "ue_pr", "ue_px", "se_ca"].some((key) => key in query);
    return isPayload(query) && (isKnownPath || hasMore) ? [query] : undefined;
  },

  isExported: (item) => isRecord(microPayload(item)) || (isPayload(item) && !("event" in item)),

  read(item) {
    const payload = (microPayload(item) ?? item) as Json;
    const found = payload.isClick === true ? decodeClick(payload, payload.u) : decode(payload);
    return (
      found && {
        eventName: found.event,
        properties: found.properties,
        iglu: found.iglu,
        id: payload.eid,
      }
    );
  },

  answer: ({ method }) =>
    method === "POST" ? jsonAnswer({}) : { status: 200, type: "image/gif", body: PIXEL },
};
