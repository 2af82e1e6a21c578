// Umami. The fields are from umami.is/docs/api/sending-stats.
import { isRecord, recordIn, type Json } from "../../support/json.js";
import { callOfTraits } from "./common/calls.js";
import { kindOf } from "./common/event.js";
import { listWith, nameIn, objectIn, timeIn } from "./common/readers.js";
import { jsonAnswer, type Vendor } from "./common/Vendor.js";

const HOST = /(^|\.)umami\.(is|dev)$/;

const isItem = ({ type, payload }: Json) =>
  /^(event|identify|performance)$/.test(String(type)) && isRecord(payload) && "website" in payload;

export const umami: Vendor = {
  source: "umami",
  label: "Umami",
  paths: /\/api\/(send|batch)$/,
  owns: ({ hostname }, isAtPath) => isAtPath && HOST.test(hostname),
  defaultUrls: /^https:\/\/[\w.-]*umami\.(is|dev)\/api\/send/,
  shape: 'an object with a "type", and a "payload" that names the "website"',
  consentAdvice: 'Load it only with consent or, if it needs none, pass { except: "umami" }',
  // From umami.is/docs/track-events and umami.is/docs/tracker-functions.
  limits: { eventName: [50, "cuts it"], text: [500, "cuts it"] },
  scriptAttribute: "data-website-id",
  isSetupRequest: ({ hostname, pathname }) => HOST.test(hostname) && pathname.endsWith(".js"),

  itemsOf(body, urlMatch) {
    // Away from its own path, an item also needs a field that its script always sends.
    const isOwn = (item: Json) =>
      isItem(item) && (urlMatch !== "none" || "hostname" in recordIn(item.payload));
    return listWith([body].flat(), urlMatch, isOwn);
  },

  read(item) {
    const payload = objectIn(item, "payload");
    const { url, referrer, title, name, website: destination, id: userId } = payload;
    const data = objectIn(payload, "data");
    const envelope = { url, referrer, title, destination, userId, time: timeIn(payload.timestamp) };
    if (item.type === "identify") {
      const call = {
        eventName: "identify",
        ...callOfTraits("identify", [data], () => false),
        isExplicit: true,
      };
      return { eventName: "identify", kind: "automatic", properties: {}, call, envelope };
    }
    if (item.type !== "event")
      return { eventName: String(item.type), kind: "automatic", properties: {}, envelope };
    return {
      eventName: name ? nameIn(payload, "name") : "pageview",
      kind: kindOf(!name),
      properties: data,
      envelope: { ...envelope, view: name ? undefined : "" },
    };
  },

  answer: () => jsonAnswer({}),
};
