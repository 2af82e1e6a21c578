import { isAmplitudeEvent, isAmplitudeKey } from "../../plugins/libraryKeys.js";
import { hasAny, isRecord, recordIn, type Json } from "../../support/json.js";
import { attempt } from "../../support/safely.js";
import { hashOf } from "../hashOf.js";
import { parseBody, textOf } from "./common/body.js";
import { callOfTraits, isAttributionKey, splitLibraryKeys } from "./common/calls.js";
import { kindOf, retryKey, unreadEvent, type Call } from "./common/event.js";
import { argumentsOf, QUEUED_VISITOR, type Queue } from "./common/queue.js";
import { listWith, nameIn, objectIn, timeIn } from "./common/readers.js";
import { jsonAnswer, type TrafficRequest, type Vendor } from "./common/Vendor.js";

const HOST = /^api\d?(\.eu)?\.amplitude\.com$/;
const REPLAY_HOST = /^api-sr\.(eu\.)?amplitude\.com$/;
/** Stands for the body of a request to that host. */
const REPLAY = {};
const CODE_HOST = /^(cdn|sr-client-cfg)\.(eu\.)?amplitude\.com$/;
const PAGE_KEYS: Vendor["pageKeys"] = [
  "[Amplitude] Page Location",
  "referrer",
  "[Amplitude] Page Title",
];
const EXTRAS = [
  "user_id",
  "groups",
  "user_properties",
  "productId",
  "revenue",
  "price",
  "quantity",
];

const isEvent = (item: Json) => "event_type" in item;

/** The JSON in the form that the older `amplitude-js` posts, or that the first HTTP API takes. */
function listInForm(request: TrafficRequest): string | undefined {
  const text = request.method === "POST" && attempt(() => textOf(request.body));
  if (!text || !/^\w+=/.test(text) || !text.includes("event_type")) return undefined;
  const form = new URLSearchParams(text);
  return (
    (form.has("client") ? form.get("e") : form.has("api_key") && form.get("event")) || undefined
  );
}

/** The library sends an `$identify` by itself for a new campaign. That has no key of the app's. */
function callOf(eventName: string, item: Json): Call | undefined {
  if (!item.user_properties && !item.group_properties) return undefined;
  const isGroup = eventName === "$groupidentify";
  const given = recordIn(isGroup ? item.group_properties : item.user_properties);
  const parts = [given, given.$set, given.$setOnce, given.$add];
  const isAdded = (key: string) => isAmplitudeKey(key) || isAttributionKey(key);
  const call = callOfTraits(isGroup ? "group" : "identify", parts, isAdded);
  return call && { ...call, isExplicit: isGroup || eventName === "$identify" };
}

/** The snippet queues a call as `{ name, args }`, and that of `amplitude-js` as a list. */
function callIn(item: unknown): unknown[] {
  return isRecord(item) ? [item.name, ...argumentsOf(item.args)] : argumentsOf(item);
}

const queue: Queue = {
  arrays: ["amplitude._q", "amplitude._iq.$default_instance._q"],
  script: /\/\/cdn\.(eu\.)?amplitude\.com\/|\/(analytics-browser|amplitude)-[\w.-]*\.js/,
  roles: {
    order: ["setting", "event", "start"],
    of({ item }) {
      const method = String(callIn(item)[0]);
      return method === "init"
        ? "start"
        : /^(set(?!Group)|reset)/.test(method)
          ? "setting"
          : "event";
    },
  },
  open({ visitor }) {
    let app: unknown;
    return ({ item, page }) => {
      const [method, first, second, third] = callIn(item);
      function eventOf(fields: Json): Json[] {
        const ids = { app, device_id: QUEUED_VISITOR, user_id: visitor.userId };
        return visitor.isOptedOut ? [] : [{ ...ids, ...fields }];
      }
      if (method === "setUserId" || method === "reset") visitor.userId = first;
      if (method === "setOptOut") visitor.isOptedOut = !!first;
      if (method === "track" || method === "logEvent")
        return eventOf(isRecord(first) ? first : { event_type: first, event_properties: second });
      if (method === "setGroup")
        return eventOf({
          event_type: "$identify",
          user_properties: { $set: { [String(first)]: second } },
        });
      if (method === "identify") {
        const sets = argumentsOf(recordIn(first)._q)
          .map(callIn)
          .filter(([name]) => /^(set|add)/.test(`${name}`));
        const $set = Object.fromEntries(sets.map(([, key, value]) => [key, value])) as Json;
        return eventOf({ event_type: "$identify", user_properties: { $set } });
      }
      if (method !== "init") return [];
      const { autocapture, defaultTracking, optOut } = recordIn(third ?? second);
      app = first;
      if (typeof second === "string") visitor.userId ??= second;
      if (optOut) visitor.isOptedOut ??= true;
      const automatic = autocapture ?? defaultTracking;
      if (!isRecord(item) || automatic === false || recordIn(automatic).pageViews === false)
        return [];
      const properties = { [PAGE_KEYS![0]]: page.url };
      return eventOf({ event_type: "[Amplitude] Page Viewed", event_properties: properties });
    };
  },
};

export const amplitude: Vendor = {
  source: "amplitude",
  label: "Amplitude",
  paths: /\/(httpapi|batch)$/,
  owns: ({ hostname, pathname }, isAtPath) =>
    /\/2\/httpapi\/?$/.test(pathname) || (HOST.test(hostname) && (isAtPath || pathname === "/")),
  marks:
    /"event_type"[^]{0,2000}"(insert_id|event_properties)"|^\{\s*"api_key"\s*:\s*"[^"]*",\s*"events"/,
  pageKeys: PAGE_KEYS,
  limits: {
    eventName: [1024, "cuts it"],
    text: [1024, "cuts it"],
    shortestId: [5, "removes it, unless minIdLength allows it"],
    requestBytes: [1024 * 1024, "refuses it"],
    requestEvents: [2000, "refuses it"],
    bulkPath: /\/batch\/?$/,
  },
  savedBody: { form: /^(checksum|client)=\w+&/, path: "/2/httpapi" },
  // The parameters identify its request for settings behind a site's own proxy too.
  isSetupRequest: ({ hostname, searchParams: query }) =>
    CODE_HOST.test(hostname) || query.has("config_group") || query.has("config_keys"),
  queue,
  // This loader has the project's key in its name, and needs no snippet.
  unreadScript: /^cdn\.(eu\.)?amplitude\.com\/script\//,
  emptySettings: JSON.stringify({ configs: {} }),
  defaultUrls: /^https:\/\/api(\d|-sr)?(\.eu)?\.amplitude\.com\/|\/2\/httpapi/,

  itemsOf(body, urlMatch) {
    if (!isRecord(body)) return undefined;
    const hasMarks = (item: Json) =>
      "api_key" in body ||
      urlMatch === "sure" ||
      (urlMatch === "path" && hasAny(item, "insert_id", "event_properties"));
    return listWith(body.events, urlMatch, (item) => isEvent(item) && hasMarks(item));
  },

  itemsOfRequest(request) {
    if (REPLAY_HOST.test(request.url.hostname)) return [REPLAY];
    const list = listInForm(request);
    return list === undefined ? undefined : [parseBody(Buffer.from(list))].flat();
  },

  isExported: (item) => isEvent(item) && !("event" in item),

  csvRow: {
    matches: (headers) => headers.some((header) => /^event[ _]type$/i.test(header)),
    toItem: (event_type, event_properties, fields) => ({
      ...fields,
      event_type,
      event_properties,
      user_properties: attempt((): unknown => JSON.parse(String(fields.user_properties))),
    }),
  },

  readBatchFields(body) {
    const shortestId = Number(recordIn(body.options).min_id_length ?? NaN);
    return {
      destination: body.api_key ?? undefined,
      shortestId: shortestId >= 0 ? shortestId : undefined,
    };
  },

  read(item) {
    if (item === REPLAY) return unreadEvent("$session_replay");
    const eventName = nameIn(item, "event_type");
    const all = objectIn(item, "event_properties");
    const [url = all["[Amplitude] Page URL"], referrer, title] = PAGE_KEYS.map((key) => all[key]);
    return {
      eventName,
      kind: kindOf(isAmplitudeEvent(eventName)),
      isExplicit: eventName === "revenue_amount",
      ...splitLibraryKeys(all, isAmplitudeKey),
      call: callOf(eventName, item),
      // The id is `$insert_id` in exports, and `uuid` in `amplitude-js`.
      id: retryKey(item.insert_id ?? item.$insert_id ?? item.uuid, item.device_id),
      envelope: {
        url,
        referrer,
        title,
        view: eventName === "[Amplitude] Page Viewed" ? "" : undefined,
        time: timeIn(item.time ?? item.client_event_time ?? item.timestamp),
        destination: item.app,
        appVersion: item.app_version ?? item.version_name ?? undefined,
        visitor: item.device_id ?? item.user_id,
        userId: item.user_id,
        extras: hashOf(EXTRAS.map((key) => item[key])),
      },
    };
  },

  answer: (request) =>
    listInForm(request)
      ? { status: 200, type: "text/plain", body: "success" }
      : jsonAnswer({ code: 200, server_upload_time: Date.now() }),
};
