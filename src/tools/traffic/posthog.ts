import { isRecord, type Json } from "../../json.js";
import { attempt } from "../../safely.js";
import { CAMPAIGN_KEY, jsonAnswer, listWith, nameIn, objectIn, splitOwn } from "./vendor.js";
import type { Vendor } from "./vendor.js";

export const POSTHOG_HINT =
  "PostHog sends nothing from an automated browser unless the app sets opt_out_useragent_filter: true.";

/** What its library asks for as it starts, even where it will send no event. */
export const isPostHogSetup = ({ pathname, searchParams }: URL) =>
  /\/array\/[^/]+\/config(\.js)?$/.test(pathname) ||
  (/\/(flags|decide)\/$/.test(pathname) && searchParams.has("v"));

const isOwnKey = (key: string) =>
  /^(\$|(token|distinct_id|ph_keyword)$)/.test(key) || CAMPAIGN_KEY.test(key);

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

/** Its path and a name are enough on the wire, with any of the ids. */
const isEvent = (item: Json) =>
  "event" in item &&
  [item, item.properties].some(
    (part) =>
      isRecord(part) && ["uuid", "distinct_id", "token", "api_key"].some((key) => key in part),
  );

export const posthog: Vendor = {
  source: "posthog",
  label: "PostHog",
  paths: /\/(e|batch|capture)$/,
  ownPaths: /\/i\/v0\/e$/,
  marks: /"(distinct_id|\$lib)"/,

  itemsOf(body) {
    if (!isRecord(body) || !("batch" in body))
      return listWith(Array.isArray(body) ? body : [body], isEvent);
    return listWith(body.batch, (item) => isEvent(item) || ("api_key" in body && "event" in item));
  },
  isExported,

  read(item) {
    const eventName = nameIn(item, "event");
    // An export may hold the properties as JSON text.
    const { properties: given } = item;
    const properties =
      typeof given === "string" ? (attempt(() => JSON.parse(given) as unknown) ?? given) : given;
    const all = objectIn({ properties }, "properties");
    return { eventName, isOwn: eventName[0] === "$", ...splitOwn(all, isOwnKey), id: item.uuid };
  },

  answer: () => jsonAnswer({ status: 1 }),
};
