import { typeOf } from "../support/typeOf.js";
import type { IgluNames } from "../support/types.js";

type Json = Record<string, unknown>;

export interface SnowplowEvent {
  event: string;
  properties: Json;
  iglu: IgluNames;
}

/** Payload key → property name, for each event type that has fixed fields. */
const PAGE = { page: "page_title", url: "page_url", refr: "page_referrer" };
const OFFSETS = {
  pp_mix: "pp_xoffset_min",
  pp_max: "pp_xoffset_max",
  pp_miy: "pp_yoffset_min",
  pp_may: "pp_yoffset_max",
};
const STRUCTURED = { se_ca: "category", se_ac: "action", se_la: "label", se_pr: "property" };

/** The `data` of the self-describing JSON under either key. Errors never quote the payload. */
function unwrap(payload: Json, jsonKey: string, base64Key: string): unknown {
  try {
    const base64 = String(payload[base64Key])
      .replace(/-/g, "+")
      .replace(/_/g, "/")
      .replace(/ /g, "+");
    // `escape` and `decodeURIComponent` together read UTF-8, in any browser.
    const json = (payload[jsonKey] as string) || decodeURIComponent(escape(atob(base64)));
    return (JSON.parse(json) as Json).data;
  } catch {
    throw new Error(jsonKey + " or " + base64Key + " is not valid JSON");
  }
}

function nameOf(item: unknown): string {
  const match = /^iglu:[^/]+\/([^/]+)\//.exec((item && (item as Json).schema) as string);
  if (!match) throw new Error("an Iglu schema URI is missing");
  return match[1];
}

/**
 * Returns `undefined` for event types that are not inspected, such as transactions. Throws if the
 * payload is malformed.
 */
export function decodeSnowplow(payload: Json, withEntities: boolean): SnowplowEvent | undefined {
  const properties = Object.create(null) as Json;
  const iglu: IgluNames = {};
  let event;

  function copy(names: Record<string, string>, convert: (value: unknown) => unknown): void {
    for (const key in names) {
      if (payload[key] != null && payload[key] !== "")
        properties[names[key]] = convert(payload[key]);
    }
  }

  if (payload.e === "ue") {
    const inner = unwrap(payload, "ue_pr", "ue_px") as Json;
    event = nameOf(inner);
    iglu.event = inner.schema as string;
    const data = inner.data as Json;
    if (typeOf(data) === "object") for (const key in data) properties[key] = data[key];
    else if (data !== undefined) properties.$data = data;
  } else if (payload.e === "se") {
    event = "structured_event";
    copy(STRUCTURED, String);
    copy({ se_va: "value" }, Number);
  } else if (payload.e === "pv" || payload.e === "pp") {
    event = payload.e === "pv" ? "page_view" : "page_ping";
    copy(PAGE, String);
    if (payload.e === "pp") copy(OFFSETS, (offset) => Math.round(Number(offset)));
  } else {
    return undefined;
  }

  if (withEntities && (payload.co || payload.cx)) {
    const list = unwrap(payload, "co", "cx");
    if (!Array.isArray(list)) throw new Error("co or cx holds no list");
    const entities = (properties.$entities = Object.create(null) as Record<string, unknown[]>);
    const uris = (iglu.entities = Object.create(null) as Record<string, string[]>);
    list.forEach((entity: Json) => {
      const name = nameOf(entity);
      (entities[name] = entities[name] || []).push(entity.data);
      (uris[name] = uris[name] || []).push(entity.schema as string);
    });
  }
  return { event, properties, iglu };
}
