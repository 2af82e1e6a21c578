import { isRecord, type Json } from "../../json.js";
import { CAMPAIGN_KEY, jsonAnswer, listWith, nameIn, objectIn, splitOwn } from "./vendor.js";
import type { Vendor } from "./vendor.js";

const isOwnKey = (key: string) =>
  /^(\$|mp_|(token|time|distinct_id)$)/.test(key) || CAMPAIGN_KEY.test(key);
const countKeys = ({ properties }: Json, keys: string[]) =>
  isRecord(properties) ? keys.filter((key) => key in properties).length : 0;

const MARKS = ["mp_lib", "$insert_id"];
/** An app's own event may have any one of these. */
const HINTS = ["token", "time", "distinct_id"];
/** It changes a profile, and is no event. */
const isUpdate = (item: Json) => "$token" in item;

export const mixpanel: Vendor = {
  source: "mixpanel",
  label: "Mixpanel",
  paths: /\/(track|import|engage|groups)$/,
  marks: /"(mp_lib|distinct_id|\$insert_id)"/,

  itemsOf: (body) =>
    listWith(
      Array.isArray(body) ? body : [body],
      (item) => isUpdate(item) || countKeys(item, [...MARKS, "token", "distinct_id"]),
    ),
  isExported: (item) => isUpdate(item) || countKeys(item, MARKS) > 0 || countKeys(item, HINTS) > 1,

  read(item) {
    if (isUpdate(item)) return undefined;
    const eventName = nameIn(item, "event");
    const all = objectIn(item, "properties");
    return {
      eventName,
      isOwn: eventName[0] === "$",
      ...splitOwn(all, isOwnKey),
      id: all.$insert_id,
    };
  },

  answer: ({ url }) =>
    jsonAnswer(url.searchParams.get("verbose") === "1" ? { status: 1, error: null } : 1),
};
