import { pixel } from "../common/pixel.js";

export const linkedIn = pixel({
  source: "linkedin",
  label: "LinkedIn",
  url: /^\w+\.ads\.linkedin\.com\/collect\/?$/,
  repeats:
    /^https?:\/\/\w+\.ads\.linkedin\.com\/(wa\/|attribution_trigger|collect.*[?&](cookiesTest|liSync)=)/,
  script: /^snap\.licdn\.com\/li\.lms-analytics\//,
  account: ["pid"],
  event: ["conversionId"],
  defaultEvent: "page_view",
  page: ["url"],
  time: "time",
  identity: ["time"],
  custom: /^(val|cur|oid)$/,
});
