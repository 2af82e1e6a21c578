// Plausible. The fields are from plausible.io/docs/events-api, and its script abbreviates them.
import { isRecord, recordIn, type Json } from "../../support/json.js";
import { attempt } from "../../support/safely.js";
import { kindOf } from "./common/event.js";
import { argumentsOf, type Queue } from "./common/queue.js";
import { nameIn, objectIn } from "./common/readers.js";
import type { Vendor } from "./common/Vendor.js";

/** Its script sends these by itself. */
const AUTOMATIC =
  /^(pageview|pageleave|engagement|Outbound Link: Click|File Download|Form: Submission)$/;

const withLongNames = (item: Json): Json => ({
  name: item.n ?? item.name,
  url: item.u ?? item.url,
  domain: item.d ?? item.domain,
  referrer: item.r ?? item.referrer,
  props: item.p ?? item.props,
  revenue: item.$ ?? item.revenue,
});

/** On localhost the script runs, but sends nothing. */
const queue: Queue = {
  arrays: ["plausible.q"],
  script: /\/\/plausible\.io\/js\/|\/js\/(script|plausible)(\.[a-z-]+)*\.js|\/pa-[\w-]{10,}\.js/,
  entry: "plausible",
  open:
    () =>
    ({ item, page }) => {
      const [name, options] = argumentsOf(item);
      return [{ ...page, ...recordIn(options), name }];
    },
};

export const plausible: Vendor = {
  source: "plausible",
  label: "Plausible",
  paths: /\/api\/event$/,
  owns: ({ hostname }, isAtPath) => isAtPath && hostname === "plausible.io",
  defaultUrls: /^https:\/\/plausible\.io\/api\/event/,
  shape: "an object with a name, a URL and a domain",
  publicAccount: /^[\w.,-]{1,100}$/,
  consentAdvice: 'Load it only with consent or, if it needs none, pass { except: "plausible" }',
  // From plausible.io/docs/custom-props/introduction.
  limits: { propertyName: [300, "does not accept it"], text: [2000, "does not accept it"] },
  queue,
  // The script sends the first page view by itself.
  unreadScript: /^plausible\.io\/js\/|\/pa-[\w-]{10,}\.js$/,
  scriptAttribute: "data-domain",
  isSetupRequest: ({ hostname, pathname }) =>
    hostname === "plausible.io" && pathname.startsWith("/js/"),

  itemsOf(body, urlMatch) {
    if (!isRecord(body)) return undefined;
    // An app's own API may take the long names, so those count only at a sure URL.
    const { name, url, domain } =
      urlMatch === "sure" ? withLongNames(body) : { name: body.n, url: body.u, domain: body.d };
    const hasFields = [name, domain].every((each) => typeof each === "string");
    return hasFields && /^\w+:\/\//.test(String(url)) ? [body] : undefined;
  },

  read(item) {
    const { props: given, revenue, url, referrer, domain, name } = withLongNames(item);
    const eventName = nameIn({ name }, "name");
    // Older scripts send the properties as JSON text.
    const props = typeof given === "string" ? attempt((): unknown => JSON.parse(given)) : given;
    return {
      eventName,
      kind: kindOf(AUTOMATIC.test(eventName)),
      properties: objectIn({ props }, "props"),
      libraryProperties: revenue ? { revenue } : undefined,
      envelope: {
        url,
        referrer,
        destination: domain,
        view: eventName === "pageview" ? "" : undefined,
      },
    };
  },

  answer: () => ({ status: 202, type: "text/plain", body: "ok" }),
};
