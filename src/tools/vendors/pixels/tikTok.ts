import { pixel } from "../common/pixel.js";

/** No public HAR has its bodies, so they follow Omnibug: github.com/MisterPhilip/omnibug. */
export const tikTok = pixel({
  source: "tiktok",
  label: "TikTok",
  url: /^analytics\.tiktok\.com\/api\/v\d\/(pixel|track)\/?$/,
  repeats: /^https?:\/\/analytics\.tiktok\.com\/api\/v\d\/(pixel\/\w|monitor)/,
  script: /^analytics\.tiktok\.com\/i18n\/pixel\//,
  needsBody: true,
  account: ["context.pixel.code"],
  event: ["event"],
  defaultEvent: "Pageview",
  page: ["context.page.url", "context.page.referrer"],
  time: "timestamp",
  identity: ["message_id"],
  custom: /^properties\.(.+)$/,
  contact: /^context\.user\.(email|phone_number)$/,
  automatic: /^(EngagedSession|LandingPageView|EnrichAM)$/,
});
