import { isPostHogEvent, isPostHogKey } from "../../plugins/libraryKeys.js";
import { hasAny, isRecord, recordIn, type Json } from "../../support/json.js";
import { attempt } from "../../support/safely.js";
import { hashOf } from "../hashOf.js";
import { callOfTraits, isAttributionKey, splitLibraryKeys } from "./common/calls.js";
import { kindOf, unreadEvent, type Call } from "./common/event.js";
import {
  argumentsOf,
  QUEUED_VISITOR,
  roleInSnippet,
  updateVisitor,
  type Queue,
} from "./common/queue.js";
import { listWith, nameIn, objectIn, timeIn } from "./common/readers.js";
import { jsonAnswer, type UrlMatch, type Vendor } from "./common/Vendor.js";

/** The library makes these requests when it starts, even if it will send no events. */
const isStartRequest = ({ pathname, searchParams }: URL) =>
  /\/array\/[^/]+\/config(\.js)?$/.test(pathname) ||
  (/\/(flags|decide)\/$/.test(pathname) && searchParams.has("v"));

function isExported(item: Json): boolean {
  const { event, properties } = item;
  if (event === undefined || !properties) return false;
  const own = isRecord(properties) ? properties : {};
  return (
    "distinct_id" in item ||
    "$lib" in own ||
    ("uuid" in item && (own !== properties || "distinct_id" in own || "token" in own))
  );
}

function isEvent(item: Json, urlMatch: UrlMatch, hasKey: boolean): boolean {
  const { properties } = item;
  const has = (...keys: string[]) => hasAny(item, ...keys) || hasAny(properties, ...keys);
  if (!("event" in item)) return false;
  if (urlMatch === "sure") return hasKey || has("uuid", "distinct_id", "token");
  if (urlMatch === "path")
    return has("distinct_id") || (!!properties && (hasKey || has("uuid", "token")));
  return hasAny(properties, "$lib") || (has("distinct_id") && (hasKey || "uuid" in item));
}

function callOf(eventName: string, item: Json, all: Json): Call | undefined {
  const isExplicit = /^\$(identify|groupidentify|set|create_alias)$/.test(eventName);
  const isGroup = eventName === "$groupidentify";
  const type = isGroup ? "group" : eventName === "$create_alias" ? "alias" : "identify";
  const parts = isGroup ? [all.$group_set] : [item.$set, item.$set_once, all.$set, all.$set_once];
  if (!isExplicit && !parts.some(Boolean)) return undefined;
  const call = callOfTraits(type, parts, (key) => isPostHogKey(key) || isAttributionKey(key));
  // The library sends `$set` by itself too, with only its own keys.
  if (!call && (!isExplicit || eventName === "$set")) return undefined;
  return { eventName: type, ...call, isExplicit };
}

const queue: Queue = {
  arrays: ["posthog._i", "posthog"],
  script: /\/static\/(.+\/)?array(\.[\w-]+)*\.js/,
  roles: { of: roleInSnippet, order: ["optOut", "setting", "event", "start"] },
  open({ visitor }) {
    let [token, denied]: [unknown, unknown[]] = [undefined, []];
    return ({ array, item, page }) => {
      const [method, first, second] = argumentsOf(item);
      const wasIdentified = visitor.userId !== undefined;
      function eventOf(event: unknown, own: Json = {}): Json[] {
        const { userId, shared, isOptedOut } = visitor;
        const ids = { token, distinct_id: userId ?? QUEUED_VISITOR, $is_identified: !!userId };
        const title = event === "$pageview" && { title: page.title };
        const properties: Json = { ...ids, $current_url: page.url, ...title, ...shared, ...own };
        for (const key of denied) delete properties[String(key)];
        return isOptedOut ? [] : [{ event, properties }];
      }
      if (array === "posthog._i") {
        const options = recordIn(first);
        [token, denied] = [method, [options.property_denylist ?? []].flat()];
        if (options.opt_out_capturing_by_default || options.cookieless_mode === "on_reject")
          visitor.isOptedOut ??= true;
        return options.capture_pageview === false ? [] : eventOf("$pageview");
      }
      updateVisitor(visitor, [method, first]);
      if (method === "capture") return eventOf(first, recordIn(second));
      if (method === "setPersonProperties")
        return eventOf("$set", { $set: first, $set_once: second });
      if (method === "group")
        return eventOf("$groupidentify", { $group_set: argumentsOf(item)[3] });
      return method === "identify"
        ? eventOf(wasIdentified ? "$set" : "$identify", { $set: second })
        : [];
    };
  },
};

const NEWER_PATH = /\/i\/v1\/analytics\/events\/?$/;

export const posthog: Vendor = {
  source: "posthog",
  label: "PostHog",
  paths: /\/(e|batch|capture|i\/v1\/analytics\/events)$/,
  owns: ({ hostname, pathname, searchParams: query }, isAtPath) =>
    isAtPath &&
    (/(^|\.)posthog\.com$/.test(hostname) ||
      /\/i\/v0\/e\/?$/.test(pathname) ||
      NEWER_PATH.test(pathname) ||
      query.get("compression") === "gzip-js" ||
      ["ver", "ip", "_"].every((key) => query.has(key))),
  defaultUrls: /^https:\/\/[^/]*\.posthog\.com\/(i\/v\d|e|s|batch)\//,
  marks: /"\$lib"/,
  appVersionOf: (added) => added.$app_version,
  pageKeys: ["$current_url", "$referrer", "title"],
  limits: {
    userId: [200, "cuts it"],
    eventBytes: [1024 * 1024, "drops it"],
    refusedIds: /^(distinct_?id|id|not_authenticated|email)$/i,
  },

  itemsOf(body, urlMatch) {
    const list = isRecord(body) && "batch" in body ? body.batch : [body].flat();
    const hasKey = (item: Json) => hasAny(body, "api_key") || "api_key" in item;
    return listWith(list, urlMatch, (item) => isEvent(item, urlMatch, hasKey(item)));
  },
  isExported,
  csvRow: {
    matches: (headers) =>
      headers.some((header) => /^(uuid|elements_chain|properties\.\$lib)$/i.test(header)),
    toItem: (event, properties, fields) => ({ ...fields, event, properties }),
  },
  readBatchFields: (body) => ({ destination: body.api_key ?? undefined }),

  read(item) {
    const eventName = nameIn(item, "event");
    if (eventName.startsWith("$snapshot")) {
      const [first] = [recordIn(item.properties).$snapshot_data].flat();
      return unreadEvent("$session_replay", {
        time: timeIn(recordIn(first).timestamp ?? item.timestamp),
      });
    }
    // An export may hold the properties as JSON text.
    const { properties: given } = item;
    const properties =
      typeof given === "string" ? (attempt(() => JSON.parse(given) as unknown) ?? given) : given;
    const all = objectIn({ properties }, "properties");
    const isAutomatic = isPostHogEvent(eventName, all);
    const { $current_url: url, $referrer: referrer } = all;
    const userId = item.distinct_id ?? all.distinct_id;
    const envelope = {
      url,
      referrer,
      title: isAutomatic ? all.title : undefined,
      view: eventName === "$pageview" ? "" : undefined,
      time: timeIn(all.$time ?? item.timestamp),
      destination: all.token ?? item.api_key,
      visitor: userId,
      extras: hashOf([all.$groups, item.$set ?? all.$set]),
      userId,
      isAnonymous: !(all.$is_identified ?? userId !== all.$device_id) || undefined,
    };
    return {
      eventName,
      kind: kindOf(isAutomatic),
      ...splitLibraryKeys(all, isPostHogKey),
      call: callOf(eventName, item, all),
      id: item.uuid,
      envelope,
    };
  },

  answer: ({ url }) => jsonAnswer(NEWER_PATH.test(url.pathname) ? { results: {} } : { status: 1 }),
  queue,
  isSetupRequest: (url) =>
    /^[\w-]+-assets\.i\.posthog\.com$/.test(url.hostname) || isStartRequest(url),

  answerSettings(url) {
    if (!isStartRequest(url)) return undefined;
    if (url.pathname.endsWith(".js")) return { status: 200, type: "text/javascript", body: "" };
    return jsonAnswer({ supportedCompression: ["gzip-js"], flags: {} });
  },

  silence: {
    isStartRequest,
    testAdvice:
      "PostHog is silent in a browser that shows its automation. The fixture of avo-inspector/playwright/test hides it, and so does inspectTraffic with hideAutomation: true.",
    localAdvice:
      "In an automated browser, PostHog sends nothing unless you set opt_out_useragent_filter: true.",
  },
};
