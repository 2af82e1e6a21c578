import { pixel } from "../common/pixel.js";

export const microsoftAds = pixel({
  source: "microsoft-ads",
  label: "Microsoft Ads",
  url: /^bat\.bing\.(com|net)\/actionp?\/0$/,
  script: /^bat\.bing\.(com|net)\/.*\.js$/,
  account: ["ti"],
  event: ["ea", "evt"],
  defaultEvent: "pageLoad",
  page: ["p", "r", "tl"],
  custom: /^(e[clv]|g[vc]|prodid|pagetype|search_term|transaction_id)$/,
  contact: /^pid$/,
  automatic: /^(pageHide|consent|gtmConsent|pid)$/,
  denied: ["asc", /^D$/],
});
