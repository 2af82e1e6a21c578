import { isMixpanelEvent, isMixpanelKey } from "../../plugins/libraryKeys.js";
import { isRecord, recordIn, type Json } from "../../support/json.js";
import { attempt } from "../../support/safely.js";
import { parseBody } from "./common/body.js";
import { callOfTraits, isAttributionKey, splitLibraryKeys } from "./common/calls.js";
import { kindOf, retryKey, unreadEvent, type ReadItem } from "./common/event.js";
import {
  argumentsOf,
  QUEUED_VISITOR,
  roleInSnippet,
  updateVisitor,
  type Queue,
} from "./common/queue.js";
import { listWith, nameIn, objectIn, timeIn } from "./common/readers.js";
import { jsonAnswer, type UrlMatch, type Vendor } from "./common/Vendor.js";

const HOST = /^api(-\w+)?\.mixpanel\.com$/;
/** Its browser library's other routes, whose bodies are not lists of events. */
const OTHER_PATH = /\/(record|flags|decide|settings)\/?$/;

const isReplay = ({ hostname, pathname, searchParams: query }: URL) =>
  /\/record\/?$/.test(pathname) &&
  (HOST.test(hostname) || (query.has("replay_id") && query.has("distinct_id")));

/** From `mpPageViewProperties` in mixpanel-browser. A key such as `current_plan` is the app's. */
const PAGE_VIEW_KEY = /^current_(page_title|domain|url_(path|protocol|search))$/;
const isLibraryKeyOfPageView = (key: string) => isMixpanelKey(key) || PAGE_VIEW_KEY.test(key);
const countKeys = ({ properties }: Json, keys: string[]) =>
  isRecord(properties) ? keys.filter((key) => key in properties).length : 0;

const MARKS = ["mp_lib", "$insert_id"];
/** An app's own event may have any one of these. */
const HINTS = ["token", "time", "distinct_id"];
/** Such an item changes a user's profile, and is not an event. */
const isUpdate = (item: Json) => "$token" in item;

function isItem(item: Json, urlMatch: UrlMatch): boolean {
  if (isUpdate(item)) return urlMatch !== "none" || "$distinct_id" in item || "$group_key" in item;
  const count = countKeys(item, [...MARKS, "token", "distinct_id"]);
  if (urlMatch !== "none") return count > 0;
  return "event" in item && (count > 1 || countKeys(item, MARKS) > 0);
}

/** Mixpanel reserves these profile properties, but it is the app that sets them. */
const RESERVED_TRAIT = /^\$(email|phone|(first_|last_)?name|avatar|created)$/;
const CALL_OF_EVENT = new Map([
  ["$identify", "identify"],
  ["$create_alias", "alias"],
]);

function readUpdate(item: Json): ReadItem | undefined {
  const isAdded = (key: string) =>
    (key[0] === "$" && !RESERVED_TRAIT.test(key)) || isAttributionKey(key);
  const [eventName, type] = "$group_key" in item ? ["$group_set", "group"] : ["$set", "identify"];
  const call = callOfTraits(type, [item.$set, item.$set_once, item.$add], isAdded);
  if (!call) return undefined;
  call.isExplicit = true;
  return { kind: "automatic", eventName, call, properties: {}, envelope: {} };
}

const queue: Queue = {
  arrays: ["mixpanel._i", "mixpanel", "mixpanel.people"],
  script: /\/mixpanel[\w.-]*\.js|\/lib\.min\.js/,
  roles: { of: roleInSnippet, order: ["optOut", "start", "setting", "event"] },
  open({ visitor }) {
    let token: unknown;
    return ({ array, item, page }) => {
      const [method, first, second] = argumentsOf(item);
      function eventOf(event: unknown, own?: unknown): Json[] {
        const { userId, shared, isOptedOut } = visitor;
        const ids = {
          distinct_id: userId ?? QUEUED_VISITOR,
          $device_id: QUEUED_VISITOR,
          $user_id: userId,
        };
        const properties = { token, ...ids, $current_url: page.url, ...shared, ...recordIn(own) };
        return isOptedOut ? [] : [{ event, properties }];
      }
      if (array === "mixpanel._i") {
        const options = recordIn(first);
        token = method;
        if (options.opt_out_tracking_by_default) visitor.isOptedOut ??= true;
        return options.track_pageview || options.autocapture === true
          ? eventOf("$mp_web_page_view")
          : [];
      }
      if (array === "mixpanel.people") {
        const traits = isRecord(first) ? first : { [String(first)]: second };
        return visitor.userId && !visitor.isOptedOut
          ? [{ $token: token, [`$${method}`]: traits }]
          : [];
      }
      const isNewUser = method === "identify" && !!first && first !== visitor.userId;
      updateVisitor(visitor, [method, first]);
      if (method === "track") return eventOf(first, second);
      if (method === "track_pageview") return eventOf("$mp_web_page_view", first);
      return isNewUser ? eventOf("$identify") : [];
    };
  },
};

export const mixpanel: Vendor = {
  source: "mixpanel",
  label: "Mixpanel",
  paths: /\/(track|import|engage|groups)$/,
  owns: (url, isAtPath) =>
    isReplay(url) ||
    (!OTHER_PATH.test(url.pathname) &&
      ((isAtPath && HOST.test(url.hostname)) || /^\?verbose=1&ip=[01]&_=\d+$/.test(url.search))),
  defaultUrls: /^https:\/\/api(-\w+)?\.mixpanel\.com\/(track|engage|groups|record)/,
  marks: /"(mp_lib|\$insert_id)"/,
  appVersionOf: (added) => added.$app_version_string,
  pageKeys: ["$current_url", "$referrer", "current_page_title"],
  isSetupRequest: ({ hostname }) => /^cdn\d?\.mxpnl\.com$/.test(hostname),
  queue,
  limits: {
    eventName: [255, "cuts it"],
    propertyName: [255, "cuts it"],
    text: [255, "cuts it"],
    propertyCount: [255, "refuses it"],
  },

  itemsOf: (body, urlMatch) => listWith([body].flat(), urlMatch, (item) => isItem(item, urlMatch)),
  itemsOfRequest({ method, url, body }, urlMatch) {
    if (urlMatch !== "sure" || method !== "POST") return undefined;
    if (isReplay(url)) return [{ replayQuery: url.searchParams }];
    if (!/\/(engage|groups)\/?$/.test(url.pathname)) return undefined;
    // These only change profiles, so no event is missed if the body cannot be read.
    return [attempt(() => parseBody(body))]
      .flat()
      .filter((item) => isRecord(item) && isUpdate(item));
  },
  isExported: (item) => isUpdate(item) || countKeys(item, MARKS) > 0 || countKeys(item, HINTS) > 1,
  csvRow: {
    matches: (headers) =>
      headers.some((header) => /distinct[ _]id|insert[ _]id|mp_lib/i.test(header)),
    toItem(event, given, { time, distinct_id, insert_id: $insert_id }) {
      // Its page of events exports a property that an event lacks as this word.
      const own = Object.entries(given).filter(([, value]) => value !== "undefined");
      return { event, properties: { time, distinct_id, $insert_id, ...Object.fromEntries(own) } };
    },
  },

  read(item) {
    if (item.replayQuery instanceof URLSearchParams)
      return unreadEvent("$session_replay", {
        time: timeIn(item.replayQuery.get("batch_start_time")),
      });
    if (isUpdate(item)) return readUpdate(item);
    const eventName = nameIn(item, "event");
    const all = objectIn(item, "properties");
    const callType = CALL_OF_EVENT.get(eventName);
    const isAutomatic = isMixpanelEvent(eventName);
    // `track_pageview` adds this key, also if the app gives the event a name of its own.
    const isPageView = "current_url_protocol" in all;
    const { $current_url: url, $referrer: referrer, current_page_title: title } = all;
    return {
      eventName,
      kind: kindOf(isAutomatic),
      ...splitLibraryKeys(all, isAutomatic || isPageView ? isLibraryKeyOfPageView : isMixpanelKey),
      call: callType ? { eventName: callType, isExplicit: true } : undefined,
      id: retryKey(all.$insert_id, all.distinct_id, all.time),
      envelope: {
        url,
        referrer,
        title,
        view: eventName === "$mp_web_page_view" ? "" : undefined,
        time: timeIn(all.time),
        destination: all.token,
        visitor: all.distinct_id,
        userId: all.distinct_id,
        isAnonymous: ("$device_id" in all && !all.$user_id) || undefined,
      },
    };
  },

  answer: ({ url }) =>
    jsonAnswer(url.searchParams.get("verbose") === "1" ? { status: 1, error: null } : 1),
};
