import { pixel } from "../common/pixel.js";

export const meta = pixel({
  source: "meta",
  label: "Meta",
  url: /^(\w+\.)?facebook\.com\/tr\/?$/,
  // The script sends copies to a Conversions API Gateway, on any host, if the account has one.
  repeats: /^https?:\/\/www\.facebook\.com\/privacy_sandbox\/|\/events(\/\w+)?\?cee=(no|yes)$/,
  script: /^connect\.facebook\.net\/(\w+\/fbevents|signals\/)/,
  account: ["id"],
  event: ["ev"],
  defaultEvent: "PageView",
  page: ["dl", "rl"],
  time: "ts",
  identity: ["ts", "ec"],
  // The script copies the page's public metadata into these, such as the site's own address.
  custom: /^cd\[(?!JSON-LD|Schema\.org|OpenGraph|Meta\]|buttonFeatures)(.+)\]$/,
  contact: /^(?:ud|udff|aud|cud)\[(.+)\]$/,
  automatic: /^(Microdata|SubscribedButtonClick|InputData|PixelInitialized)$/,
});
