import { pixel } from "../common/pixel.js";

export const adobe = pixel({
  source: "adobe",
  label: "Adobe Analytics",
  url: /\/b\/ss\/([^/]+)\/\d+(?:\/.*\/(s\d+))?/,
  account: ["$1"],
  event: ["pe"],
  defaultEvent: "page_view",
  page: ["g", "r", "pageName"],
  identity: ["$2"],
  custom: /^([cvlh]\d+|pev\d|events|products|ch|purchaseID)$/,
});

/** No public HAR has its bodies, so they follow Omnibug: github.com/MisterPhilip/omnibug. */
export const adobeWebSdk = pixel({
  source: "adobe-web-sdk",
  label: "Adobe Web SDK",
  url: /\/ee\/(\w+\/)?v\d\/(interact|collect)$/,
  needs: { configId: /./ },
  needsBody: true,
  list: "events",
  account: ["configId"],
  event: ["xdm.eventType"],
  defaultEvent: "event",
  page: ["xdm.web.webPageDetails.URL", "xdm.web.webReferrer.URL", "xdm.web.webPageDetails.name"],
  time: "xdm.timestamp",
  custom: /^(?:data\.(.+)|xdm\.(?:_|commerce\.|productListItems\.).+)$/,
  automatic: /^decisioning\./,
});
