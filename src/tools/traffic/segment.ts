// Segment and RudderStack.
import { isRecord, type Json } from "../../json.js";
import { jsonAnswer, listWith, nameIn, objectIn, type Vendor } from "./vendor.js";

const hasType = ({ type }: Json) =>
  /^(track|identify|page|screen|group|alias)$/.test(type as string);
const isMessage = (item: Json) => hasType(item) || "anonymousId" in item || "messageId" in item;

export const segment: Vendor = {
  source: "segment",
  label: "Segment",
  paths: /\/v1\/([tbpigasm]|track|batch|page|identify|group|alias|screen)$/,
  ownPaths: /\/v1\/[tb]$/,
  marks: /"(anonymousId|messageId|writeKey)"/,

  itemsOf(body) {
    if (!isRecord(body)) return undefined;
    // The library's own metrics.
    if (Array.isArray(body.series)) return [];
    if ("batch" in body) return listWith(body.batch, isMessage);
    // Where the path names the call, the body need not.
    return isMessage(body) || ("userId" in body && "event" in body) ? [body] : undefined;
  },

  isExported: (item) =>
    hasType(item) && (item.type !== "track" || "event" in item) && !isDataLayerEvent(item),

  read(item) {
    if (item.type === undefined ? !("event" in item) : item.type !== "track") return undefined;
    const properties = objectIn(item, "properties");
    return { eventName: nameIn(item, "event"), properties, id: item.messageId };
  },

  answer: () => jsonAnswer({ success: true }),
};

/** Such as `{ event: "click", type: "page" }`, where `type` is a property like any other. */
function isDataLayerEvent(item: Json): boolean {
  const ids = ["anonymousId", "messageId", "userId"];
  return item.type !== "track" && "event" in item && !ids.some((key) => key in item);
}
