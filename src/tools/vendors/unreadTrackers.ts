// Common trackers whose hits are named, but not read.
import { unreadEvent } from "./common/event.js";
import { PIXEL, type Vendor } from "./common/Vendor.js";

/** By the host and path of a hit. */
const HITS: Record<string, RegExp> = {
  Clarity: /\.clarity\.ms\/collect/,
  Comscore: /\.scorecardresearch\.com\/[bp]/,
  Criteo: /widget\.[\w.]*criteo\.com\/event/,
  Heap: /(^|\.)heapanalytics\.com\/(h$|api\/)/,
  Hotjar: /^(in|content|metrics)\.hotjar\.(com|io)\//,
  HubSpot: /^track[\w-]*\.hubspot\.com\/__pt/,
  Outbrain: /^tr\.outbrain\.com\/unifiedPixel/,
  Pinterest: /^ct\.pinterest\.com\/(v3|user)/,
  Plausible: /^plausible\.io\/api\/event/,
  Quantcast: /^pixel\.quantserve\.com\//,
  Reddit: /^alb\.reddit\.com\/rp\.gif/,
  Snap: /^tr\d?\.snapchat\.com\/p/,
  Taboola: /^trc[\w-]*\.taboola\.com\/\d+\/log\//,
  "Yandex Metrica": /^mc\.yandex\.\w+\/watch\//,
};

export const UNREAD_TRACKERS = Object.entries(HITS).map(([label, hit]): Vendor => ({
  source: label.toLowerCase().replaceAll(" ", "-"),
  label,
  hits: "unread",
  itemsOfRequest: ({ url }) => (hit.test(url.hostname + url.pathname) ? [{}] : undefined),
  read: () => unreadEvent(),
  answer: () => PIXEL,
}));
