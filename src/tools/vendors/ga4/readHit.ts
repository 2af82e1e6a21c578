// One event as gtag.js sends it: the query, with a line of the body laid over it.
import type { Json } from "../../../support/json.js";
import { callOfTraits } from "../common/calls.js";
import { kindOf, retryKey, type ReadItem, type TrafficEvent } from "../common/event.js";
import { nameIn, numberIn, otherMeaning } from "../common/readers.js";
import { readItem } from "./readItem.js";

export type Hit = Record<string, string>;

/** These count as automatic even if the app sends them itself. */
export const ALWAYS_AUTOMATIC = /^(page_view|user_engagement|first_visit|session_start)$/;
/** These count as automatic unless `_ee` shows a call of `gtag("event")`. */
const AUTOMATIC =
  /^(scroll|click|file_download|form_(start|submit)|video_(start|progress|complete)|view_search_results)$/;
/** Options of `config`, which arrive as parameters of every event. */
const OPTION =
  /^(debug_mode|anonymize_ip|anonymizeIp|forceSSL|transport_type|link_attribution|content_group|ads_data_redaction|url_passthrough|site_speed_sample_rate|optimize_id|use_amp_client_id|send_page_view|page_hostname|allow_(google_signals|ad_personalization_signals|display_features|enhanced_conversions|linker)|cookie_(domain|expires|flags|name|path|prefix|update))$/;
/** What a tagging server is given for its own tags, and does not pass on to GA4. */
const FOR_SERVER = /^(user_data\.|x-[a-z]+-)/;
/** The parameters that travel under keys of their own, and that gtag.js often fills in itself. */
export const LIBRARY_KEYS = new Map(
  Object.entries({
    dl: "page_location",
    dr: "page_referrer",
    dt: "page_title",
    dp: "page_path",
    uid: "user_id",
    cid: "client_id",
    sid: "session_id",
    ul: "language",
    sr: "screen_resolution",
    tt: "traffic_type",
    ci: "campaign_id",
    cs: "campaign_source",
    cm: "campaign_medium",
    cn: "campaign_name",
    ck: "campaign_term",
    cc: "campaign_content",
  }),
);
export const LIBRARY_FLAGS = new Map(
  Object.entries({ ni: "non_interaction", ir: "ignore_referrer" }),
);
const MAY_BE_NUMBER = /^(user|campaign|session)_id$/;

/** What makes one event differ from the next in a request. */
export function contentOf(hit: Hit): string {
  const keys = Object.keys(hit).filter((key) => /^(en$|epn?\.|pr\d)/.test(key));
  return JSON.stringify(keys.sort().map((key) => [key, hit[key]]));
}

/** `place` distinguishes the event from the others in its request. */
export function readHit(hit: Hit, place: unknown, gap: number | undefined): ReadItem {
  const eventName = nameIn(hit, "en");
  const [properties, libraryProperties, userProperties] = [1, 2, 3].map(
    () => Object.create(null) as Json,
  );
  const guesses: TrafficEvent["guesses"] = [];
  const itemKeys: string[] = [];
  const isForServer = Object.keys(hit).some((key) => key.startsWith("sst."));
  const ownerOf = (name: string) =>
    OPTION.test(name) || (isForServer && FOR_SERVER.test(name)) ? libraryProperties : properties;

  function set(object: Json, name: string, value: unknown, guess: unknown): void {
    object[name] = value;
    if (guess !== value) guesses!.push({ path: [name], value: guess });
  }

  for (const [key, text] of Object.entries(hit)) {
    const [, kind, isNumber, name] = /^(ep|up)(n?)\.([^]*)/.exec(key) ?? [];
    const value = isNumber ? numberIn(text) : text;
    const fullName = LIBRARY_KEYS.get(key);
    // An empty row of a tag's settings.
    if (kind && !name && !text) continue;
    if (kind === "up") userProperties[name] = value;
    else if (kind) set(ownerOf(name), name, value, isNumber ? value : otherMeaning(text));
    else if (fullName)
      set(libraryProperties, fullName, text, MAY_BE_NUMBER.test(fullName) ? numberIn(text) : text);
    else if (LIBRARY_FLAGS.has(key)) libraryProperties[LIBRARY_FLAGS.get(key)!] = text === "1";
    else if (key === "cu") properties.currency = text;
    else if (/^pr\d+$/.test(key)) itemKeys.push(key);
  }
  itemKeys.sort((a, b) => Number(a.slice(2)) - Number(b.slice(2)));
  const items = itemKeys.map((key, index) =>
    readItem(hit[key], (name, value) => guesses.push({ path: ["items", index, name], value })),
  );
  if (items.length) properties.items = items;

  return {
    eventName,
    kind: kindOf(
      ALWAYS_AUTOMATIC.test(eventName) || (AUTOMATIC.test(eventName) && hit._ee !== "1"),
    ),
    properties,
    libraryProperties,
    guesses,
    call: callOfTraits("identify", [userProperties], () => false),
    id: retryKey(hit._p && hit._s, hit._p, hit.tid, hit.cid, place),
    envelope: {
      url: hit.dl,
      path: hit.dp,
      referrer: hit.dr,
      title: hit.dt,
      // With `gcu` it is sent once more, since consent has changed.
      view: eventName === "page_view" && !hit.gcu ? "" : undefined,
      pageLoad: hit._p,
      gap,
      destination: hit.tid,
      visitor: hit.cid,
      isStorageDenied: /^G1.0/.test(hit.gcs ?? "") || undefined,
      userId: hit.uid,
      userProperties,
    },
  };
}
