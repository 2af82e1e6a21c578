// Datadog RUM. The fields are from github.com/DataDog/rum-events-format.
import { inflateSync } from "node:zlib";
import { isRecord, recordIn, type Json } from "../../support/json.js";
import { attempt } from "../../support/safely.js";
import { MAX_BODY_BYTES, parseBody } from "./common/body.js";
import { unreadEvent } from "./common/event.js";
import { listWith, nameIn, objectIn, timeIn } from "./common/readers.js";
import { jsonAnswer, type Vendor } from "./common/Vendor.js";

const HOST = /(^|\.)browser-(intake-[\w-]+\.\w+|http-intake\.logs\.datadoghq\.\w+)$/;
/** Stands for the body of a request with a session replay. */
const REPLAY = {};

/** A proxy gets the intake's path and query in `ddforward`. */
function trackOf({ hostname, pathname, searchParams: query }: URL): string | undefined {
  const isIntake = HOST.test(hostname) || query.has("dd-api-key");
  return /\/api\/v2\/(\w+)/.exec(query.get("ddforward") ?? (isIntake ? pathname : ""))?.[1];
}

const isItem = (item: Json) => isRecord(item._dd) && "type" in item && "date" in item;

export const datadog: Vendor = {
  source: "datadog",
  label: "Datadog RUM",
  paths: /\/api\/v2\/rum$/,
  owns: (url) => !!trackOf(url),
  defaultUrls: /^https:\/\/[\w.]*browser-intake-[\w.-]+\/api\/v2\/|[?&]ddforward=/,
  shape: "one JSON object on each line",
  consentAdvice: 'Start it with trackingConsent: "not-granted"',
  isSetupRequest: ({ hostname }) => hostname === "www.datadoghq-browser-agent.com",

  itemsOfRequest(request) {
    const track = trackOf(request.url);
    if (!track || request.method !== "POST") return undefined;
    if (track !== "rum") return track === "replay" ? [REPLAY] : [];
    // With `compressIntakeRequests`, the body is in zlib's format.
    const { body } = request;
    const plain = attempt(() => inflateSync(body!, { maxOutputLength: MAX_BODY_BYTES }));
    return plain && [parseBody(plain)].flat();
  },
  itemsOf: (body, urlMatch) => listWith([body].flat(), urlMatch, isItem),

  read(item) {
    if (item === REPLAY) return unreadEvent("$session_replay");
    if (item.type === "telemetry") return undefined;
    const [action, view, time] = [recordIn(item.action), recordIn(item.view), timeIn(item.date)];
    // It reports every request and error of a page, which are not the app's analytics.
    if (item.type !== "view" && action.type !== "custom") return unreadEvent("$hit", { time });
    const envelope = {
      url: view.url,
      referrer: view.referrer,
      time,
      destination: recordIn(item.application).id,
      visitor: recordIn(item.session).id,
      userId: recordIn(item.usr).id,
    };
    // A view is sent again with each update.
    if (item.type === "view")
      return { eventName: "view", kind: "automatic", properties: {}, id: view.id, envelope };
    const eventName = nameIn(recordIn(action.target), "name");
    return {
      eventName,
      kind: "app",
      properties: objectIn(item, "context"),
      id: action.id,
      envelope,
    };
  },

  answer: () => ({ ...jsonAnswer({}), status: 202 }),
};
