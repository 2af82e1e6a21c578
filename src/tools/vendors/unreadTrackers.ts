// Common trackers whose hits are named and answered, but not read. The hosts and paths are mostly
// those of the hits in about 1,000 public HARs. Their scripts, settings and flags have other paths.
import { unreadEvent } from "./common/event.js";
import { jsonAnswer, PIXEL, type Answer, type Vendor } from "./common/Vendor.js";

/** Each matches a hit's host and path, from the start of any label of the host. */
const HITS: Record<string, RegExp> = {
  "Adobe Audience Manager": /demdex\.net\/(ibs:|event)/,
  AdRoll: /d\.adroll\.com\/(onp|cla|p|cm)\//,
  "Amazon Ads": /(s|aax[\w-]*)\.amazon-adsystem\.com\/(s\/)?(dcm|ecm3|iu3)/,
  "Application Insights":
    /(dc\.services\.visualstudio|applicationinsights\.azure)\.com\/v2(\.1)?\/track/,
  "Baidu Analytics": /hm\.baidu\.com\/hm\.gif/,
  Chartbeat: /chartbeat\.net\/ping/,
  Clarity: /(clarity\.ms\/(collect|c\.gif)|bat\.bing\.com\/p\/insights\/c\/)/,
  "Cloudflare Web Analytics": /[^/]+\/cdn-cgi\/rum/,
  Comscore: /scorecardresearch\.com\/[bp]2?\b/,
  Contentsquare:
    /(contentsquare|clicktale)\.net\/(pageview|pageEvent|dvar|errors|transaction|v2\/(events|recording))/,
  Criteo: /\w*widget\.[\w.]*criteo\.com\/event/,
  DoubleVerify: /doubleverify\.com\/event\./,
  Fathom: /cdn\.usefathom\.com\/\?/,
  FullStory: /rs\.(\w+\.)?fullstory\.com\/rec\/(bundle|page)/,
  G2: /tracking\.g2crowd\.com\/attribution_tracking\/conversions\/assign/,
  GoatCounter: /goatcounter\.com\/count(\?|$)/,
  "Google Ad Manager": /googlesyndication\.com\/(pcs\/activeview|pagead\/(gen_204|ping))/,
  Heap: /(heapanalytics\.com\/(h\?|api\/)|c\.\w+\.heap-api\.com\/api\/capture)/,
  Hotjar: /(in|content|metrics|vc)\.hotjar\.(com|io)\//,
  HubSpot: /(track[\w-]*\.hubspot\.com\/__pt|hsforms\.com\/embed\/v3\/counters\.gif)/,
  "Index Exchange": /dsum[\w-]*\.casalemedia\.com\/c?rum/,
  "Integral Ad Science": /(dt|pixel)\.adsafeprotected\.com\/(dt|mon)/,
  Klaviyo: /a\.klaviyo\.com\/(client\/events|onsite\/track-analytics)/,
  LiveIntent: /(i6?|rp)\.liadm\.com\/(s\/|[jp]\?)/,
  LogRocket: /r\.(lr-ingest|logrocket)\.(io|com)\/i\b/,
  Marketo: /mktoresp\.com\/webevents\//,
  mPulse: /akstat\.io\//,
  Neustar: /agkn\.com\/(adscores\/g\.pixel|pixel\/)/,
  "New Relic": /bam[\w.-]*\.nr-data\.net\//,
  Nielsen: /imrworldwide\.com\/cgi-bin\/(m|gn)/,
  OpenX: /openx\.net\/w\/1\.0\/[sp]d/,
  Optimizely: /(logx\.optimizely\.com\/v1\/events|rum\.optimizely\.com\/rum)/,
  Outbrain: /tr\.outbrain\.com\/unifiedPixel/,
  "Parse.ly": /parsely\.com\/(plogger|px)\//,
  Pendo: /data\.(\w+\.)?pendo\.io\/data\/ptm\.gif/,
  Permutive: /api\.permutive\.(com|app)\/v[\d.]+\/(batch\/)?(events|identify|state)/,
  Pinterest: /ct\.pinterest\.com\/(v3|user|md)/,
  PubMatic: /pubmatic\.com\/AdServer\/S?Pug/,
  Quantcast: /pixel\.quantserve\.com\//,
  Quora: /q\.quora\.com\/_\/ad\//,
  Reddit: /alb\.reddit\.com\/rp(\.gif|\?)/,
  "Rubicon Project": /pixel\.rubiconproject\.com\/tap\.php/,
  Sentry: /ingest\.(\w+\.)?sentry\.io\/api\/\d+\/(envelope|store)/,
  Shopify: /monorail-edge\.shopifysvc\.com\/\w+\/produce/,
  "Simple Analytics": /queue\.simpleanalyticscdn\.com\//,
  Snap: /tr[\w-]*\.snapchat\.com\/p/,
  "Spotify Ads": /pixels\.spotify\.com\/v1\/ingest/,
  Statsig: /(prodregistryv2\.org|statsigapi\.net)\/v1\/(rgstr|log_event)/,
  Taboola: /(trc[\w-]*\.taboola\.com\/[\w-]+\/log\/|beacon\.taboola\.com\/)/,
  "The Trade Desk": /insight\.adsrvr\.org\/track\//,
  TripleLift: /3lift\.com\/xuid/,
  "Vercel Speed Insights":
    /(vitals\.vercel-insights\.com\/|[^/]+\/_vercel\/speed-insights\/vitals)/,
  "WordPress Stats": /pixel\.wp\.com\/\w+\.gif/,
  Yahoo: /sp\.analytics\.yahoo\.com\/spp?\.pl/,
  "Yandex Metrica": /mc\.yandex\.\w+\/(watch|webvisor|clmap)\//,
};

/** The scripts that send those hits, by host and path. A tag manager has no hits, but loads trackers. */
const SCRIPTS: Record<string, RegExp> = {
  "Adobe Launch": /^assets\.adobedtm\.com\//,
  AdRoll: /^s\.adroll\.com\/j\//,
  "Amazon Ads": /^c\.amazon-adsystem\.com\/aat\//,
  "Application Insights": /^js\.monitor\.azure\.com\/scripts\//,
  "Baidu Analytics": /^hm\.baidu\.com\/hm\.js/,
  Chartbeat: /^static\.chartbeat\.com\/js\//,
  Clarity: /^(www|scripts)\.clarity\.ms\//,
  "Cloudflare Web Analytics": /^static\.cloudflareinsights\.com\//,
  Comscore: /^s?b\.scorecardresearch\.com\/.*beacon\.js/,
  Contentsquare: /^t\.contentsquare\.net\/uxa\//,
  Criteo: /^(static|dynamic)\.criteo\.(net|com)\/js\/ld\/ld\.js/,
  Fathom: /^cdn\.usefathom\.com\/script\.js/,
  FullStory: /^edge\.(\w+\.)?fullstory\.com\/s\//,
  G2: /^tracking\.g2crowd\.com\/.*\.js$/,
  GoatCounter: /^gc\.zgo\.at\//,
  "Google Tag Manager": /\/gtm\.js$/,
  Heap: /^cdn\.(heapanalytics|\w+\.heap-api)\.com\//,
  Hotjar: /^(static|script)\.hotjar\.com\//,
  HubSpot: /^js[\w-]*\.hs-(scripts\.com|analytics\.net)\//,
  Klaviyo: /^static\.klaviyo\.com\/onsite\//,
  LiveIntent: /^b-code\.liadm\.com\//,
  LogRocket: /^cdn\.(lr-ingest|logrocket)\.(io|com)\//,
  Marketo: /^munchkin\.marketo\.net\//,
  mPulse: /^\w+\.go-mpulse\.net\/boomerang\//,
  "New Relic": /^js-agent\.newrelic\.com\//,
  Nielsen: /^cdn-gl\.imrworldwide\.com\//,
  Optimizely: /^cdn\.optimizely\.com\/js\//,
  Outbrain: /^amplify\.outbrain\.com\/cp\//,
  "Parse.ly": /^cdn\.parsely\.com\/keys\//,
  Pendo: /^cdn\.(\w+\.)?pendo\.io\/agent\//,
  Permutive: /^(cdn\.permutive\.com|[\w-]+\.edge\.permutive\.app)\//,
  Pinterest: /^s\.pinimg\.com\/ct\//,
  Quantcast: /^(secure|edge)\.quantserve\.com\/quant\.js/,
  Quora: /^a\.quora\.com\/qevents\.js/,
  Reddit: /^www\.redditstatic\.com\/ads\/pixel\.js/,
  "Simple Analytics": /^scripts\.simpleanalyticscdn\.com\//,
  Snap: /^sc-static\.net\/scevent/,
  "Spotify Ads": /^pixel\.byspotify\.com\//,
  Taboola: /^cdn\.taboola\.com\/libtrc\/unip\//,
  Tealium: /^tags\.tiqcdn\.com\/utag\//,
  "The Trade Desk": /^js\.adsrvr\.org\//,
  "Vercel Speed Insights": /\/speed-insights\/script(\.debug)?\.js$/,
  "WordPress Stats": /^stats\.wp\.com\//,
  Yahoo: /^s\.yimg\.com\/wi\/ytc\.js/,
  "Yandex Metrica": /^mc\.yandex\.\w+\/metrika\//,
};

/** Application Insights sends a batch again unless the answer accounts for it. */
const ACCEPTED = jsonAnswer({ success: true, itemsReceived: 0, itemsAccepted: 0, errors: [] });

export function unreadTracker(label: string, defaultUrls?: RegExp): Vendor {
  return {
    source: label.toLowerCase().replaceAll(" ", "-"),
    label,
    hits: "unread",
    defaultUrls,
    consentAdvice: `Load it only with consent or, if it needs none, pass { except: ${JSON.stringify(label)} }`,
    itemsOfRequest: ({ url }) => (defaultUrls?.test(url.href) ? [{ url }] : undefined),
    // These are Google's and Microsoft's signals that storage is denied.
    read: ({ url }) =>
      unreadEvent("$hit", {
        isStorageDenied: /[?&;](gcs=G10|asc=D\b)/.test(`${url}`) || undefined,
      }),
    answer: ({ method }): Answer => (method === "GET" ? PIXEL : ACCEPTED),
  };
}

export const UNREAD_TRACKERS = Object.keys({ ...HITS, ...SCRIPTS }).map((label): Vendor => ({
  ...unreadTracker(
    label,
    HITS[label] && new RegExp(`^https?://([\\w-]+\\.)*${HITS[label].source}`),
  ),
  unreadScript: SCRIPTS[label],
}));
