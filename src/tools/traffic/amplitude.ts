import { isRecord, type Json } from "../../json.js";
import {
  CAMPAIGN_KEY,
  jsonAnswer,
  listWith,
  nameIn,
  objectIn,
  splitOwn,
  type Vendor,
} from "./vendor.js";

const isOwn = (name: string) => /^(\[Amplitude\]|\$)/.test(name);
/** Its browser library copies a visit's campaign into every event. */
const isOwnKey = (key: string) =>
  isOwn(key) || CAMPAIGN_KEY.test(key) || /^(referrer|referring_domain)$/.test(key);
const isEvent = (item: Json) => "event_type" in item;

export const amplitude: Vendor = {
  source: "amplitude",
  label: "Amplitude",
  paths: /\/(2\/httpapi|batch)$/,
  ownPaths: /\/2\/httpapi$/,
  marks: /"event_type"/,

  itemsOf: (body) => (isRecord(body) ? listWith(body.events, isEvent) : undefined),
  isExported: (item) => isEvent(item) && !("event" in item),

  read(item) {
    const eventName = nameIn(item, "event_type");
    return {
      eventName,
      isOwn: isOwn(eventName) || /^session_(start|end)$/.test(eventName),
      ...splitOwn(objectIn(item, "event_properties"), isOwnKey),
      // The second is its name in exports.
      id: item.insert_id ?? item.$insert_id,
    };
  },

  answer: () => jsonAnswer({ code: 200, server_upload_time: Date.now() }),
};
