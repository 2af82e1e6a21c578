import { pixel } from "../common/pixel.js";
import { jsonAnswer } from "../common/Vendor.js";

export const adobe = pixel({
  source: "adobe",
  label: "Adobe Analytics",
  url: /\/b\/ss\/([^/]+)\/\d+(?:\/.*\/(s\d+))?/,
  script: /\/AppMeasurement(\.min)?\.js$/,
  account: ["$1"],
  hasGroups: true,
  event: ["pev2", "pe"],
  defaultEvent: "page_view",
  page: ["g", "r", "pageName"],
  identity: ["$2"],
  // Context data is the group `c`, in which `a` has what the library adds.
  custom: /^(?:[cvlh]\d+|pev\d|events|products|ch|purchaseID|c\.(?!a\.)(.+))$/,
});

/** No public HAR has its bodies, so they follow Omnibug: github.com/MisterPhilip/omnibug. */
export const adobeWebSdk = pixel({
  source: "adobe-web-sdk",
  label: "Adobe Web SDK",
  url: /\/ee\/(\w+\/)?v\d\/(interact|collect)$/,
  needs: { configId: /./ },
  script: /\.adoberesources\.net\/alloy\//,
  needsBody: true,
  list: "events",
  account: ["configId"],
  event: ["xdm.eventType"],
  defaultEvent: "event",
  page: ["xdm.web.webPageDetails.URL", "xdm.web.webReferrer.URL", "xdm.web.webPageDetails.name"],
  time: "xdm.timestamp",
  custom: /^(?:data\.(.+)|xdm\.(?:_|commerce\.|productListItems\.).+)$/,
  automatic: /^decisioning\./,
  // The library throws if the answer is not JSON.
  answer: jsonAnswer({ handle: [] }),
});
