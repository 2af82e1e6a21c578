import { pixel, type PixelRow } from "../common/pixel.js";

/** `gcs` is `G1`, and then a digit each for `ad_storage` and `analytics_storage`. */
const ADS_DENIED: PixelRow["denied"] = ["gcs", /^G10/];

export const googleAds = pixel({
  source: "google-ads",
  label: "Google Ads",
  url: /^[\w.]*(?:googleadservices|doubleclick|googlesyndication|google)\.[a-z.]+\/pagead\/(?:viewthrough)?conversion\/(\d+)/,
  repeats:
    /^https?:\/\/[\w.]*(google|doubleclick|googlesyndication)\.[a-z.]+\/(pagead\/1p-|td\/rul\/|rmkt\/collect|ccm\/)/,
  script: /^www\.googleadservices\.com\/pagead\/conversion(_async)?\.js$/,
  account: ["$1"],
  event: ["data.event", "en"],
  defaultEvent: "conversion",
  page: ["url", "ref", "tiba"],
  identity: ["fst", "label", "data"],
  nested: ["data"],
  custom: /^(?:data\.(?!event$)(.+)|label|value|currency_code|oid)$/,
  contact: /^em$/,
  denied: ADS_DENIED,
  readsDataLayer: true,
});

export const floodlight = pixel({
  source: "floodlight",
  label: "Floodlight",
  url: /^[\w.]*(doubleclick\.net|googlesyndication\.com)\/(ddm\/)?activity[ij]?[;/]/,
  needs: { src: /^\d+$/ },
  repeats: /^https?:\/\/adservice\.google\.[a-z.]+\/ddm\/fls\//,
  hasPathParameters: true,
  account: ["src"],
  event: ["cat"],
  defaultEvent: "page_view",
  page: ["~oref"],
  identity: ["type", "ord", "num", "pcor"],
  custom: /^(u\d+|type|qty|cost)$/,
  contact: /^em$/,
  denied: ADS_DENIED,
  readsDataLayer: true,
});

export const universalAnalytics = pixel({
  source: "universal-analytics",
  label: "Universal Analytics",
  url: /\/collect$|google-analytics\.com\/batch$/,
  needs: { v: /^1$/, tid: /^UA-/ },
  repeats: /^https?:\/\/stats\.g\.doubleclick\.net\/(\w\/)?collect\?.*tid=UA-/,
  script: /google-analytics\.com\/analytics\.js$/,
  account: ["tid"],
  event: ["ea", "t"],
  defaultEvent: "pageview",
  page: ["dl", "dr", "dt"],
  identity: ["z"],
  custom: /^(e[clv]|dp|uid|c[dmg]\d+|t[ir]|pr\d+\w+)$/,
  automatic: /^(timing|data)$/,
  denied: ["gcs", /^G1.0/],
  readsDataLayer: true,
});
