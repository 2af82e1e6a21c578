// Vercel Web Analytics. Only a deployment serves its script, so in a test its calls stay in the queue.
import { isRecord, recordIn } from "../../support/json.js";
import { kindOf } from "./common/event.js";
import { argumentsOf, type Queue } from "./common/queue.js";
import { nameIn, objectIn, timeIn } from "./common/readers.js";
import type { Vendor } from "./common/Vendor.js";

const PATH = /\/_vercel\/insights\/(event|view|session)$/;

const queue: Queue = {
  arrays: ["vaq"],
  script:
    /\/insights\/script\.js|\/\/va\.vercel-scripts\.com\/v1\/script|^[^?]*\/[\da-f]{16}\/script\.js/,
  entry: "va",
  open:
    () =>
    ({ item, page }) => {
      const [type, given] = argumentsOf(item);
      const { name, data } = recordIn(given);
      if (type === "event") return [{ o: page.url, en: name, ed: data }];
      return type === "pageview" ? [{ o: page.url }] : [];
    },
};

export const vercel: Vendor = {
  source: "vercel",
  label: "Vercel Analytics",
  paths: /\/insights\/(event|view)$/,
  owns: ({ pathname }) => PATH.test(pathname),
  marks: /"sdkn":\s*"@vercel\/analytics/,
  shape: 'an object with the page in "o"',
  // From vercel.com/docs/analytics/custom-events.
  limits: {
    eventName: [255, "does not accept it"],
    propertyName: [255, "does not accept it"],
    text: [255, "does not accept it"],
  },
  queue,
  // The script sends the first page view by itself.
  unreadScript: /\/insights\/script\.js$|^va\.vercel-scripts\.com\/v1\/script/,
  scriptAttribute: "data-sdkn",
  isSetupRequest: ({ href }) => queue.script.test(href),

  itemsOfRequest: ({ url }, urlMatch) =>
    urlMatch === "sure" && url.pathname.endsWith("/session") ? [] : undefined,
  itemsOf(body, urlMatch) {
    if (!isRecord(body) || typeof body.o !== "string") return undefined;
    const isSure = urlMatch === "sure" || String(body.sdkn).startsWith("@vercel/analytics");
    return isSure ? [body] : undefined;
  },

  read(item) {
    const isView = !("en" in item);
    return {
      eventName: isView ? "pageview" : nameIn(item, "en"),
      kind: kindOf(isView),
      properties: objectIn(item, "ed"),
      envelope: {
        url: item.o,
        referrer: item.r,
        view: isView ? "" : undefined,
        time: timeIn(item.ts),
      },
    };
  },

  answer: () => ({ status: 200, type: "text/plain", body: "OK" }),
};
