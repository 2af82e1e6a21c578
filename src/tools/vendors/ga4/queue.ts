// Turns calls of `gtag` into the hits that gtag.js would send. The rules are what its build of 2026 does.
import { isRecord, recordIn, type Json } from "../../../support/json.js";
import {
  argumentsOf,
  QUEUED_VISITOR,
  type Queue,
  type QueuedCall,
  type QueueState,
} from "../common/queue.js";
import { LIBRARY_FLAGS, LIBRARY_KEYS, type Hit } from "./readHit.js";
import { writeItem } from "./readItem.js";

const KEY_OF_NAME = new Map(
  [...LIBRARY_KEYS, ...LIBRARY_FLAGS, ["cu", "currency"]].map(([key, name]) => [name, key]),
);
/** These steer the tag, and are not sent as parameters. */
const CONTROL =
  /^(_|(ga|google|firebase)_|(gtag|gtm|developer_id)\.|(send_to|groups|event_(callback|timeout)|update|items|user_(properties|data)|linker|custom_map|campaign|transport_url|server_container_url|first_party_collection)$)/;
/** Other events lose their `items`. */
const ECOMMERCE =
  /^(add_(payment_info|shipping_info|to_cart|to_wishlist)|begin_checkout|checkout_progress|purchase|refund|remove_from_cart|select_(content|item|promotion)|view_(cart|item|item_list|promotion|search_results))$/;

/** With a measurement id after it, this global stops every hit: developers.google.com/tag-platform/security/guides/privacy */
const DISABLE = "ga-disable-";

/** The same script serves these tags. Their hits are not rebuilt, but they count where consent is checked. */
const SOURCE_OF_TAG = new Map([
  ["AW", "google-ads"],
  ["DC", "floodlight"],
]);

/** The tag takes a real array for a command of Tag Manager, and not for a call. */
const commandOf = ({ item }: QueuedCall) => (Array.isArray(item) ? [] : argumentsOf(item));

const hasContainer = ({ scripts, calls }: QueueState) =>
  scripts.some((url) => /\/gtm\.js|[?&]id=GTM-/.test(url)) ||
  calls.some(({ item }) => "gtm.start" in recordIn(item));

function addParameters(hit: Hit, prefix: string, parameters: Json): void {
  for (const [name, value] of Object.entries(parameters)) {
    const key = prefix === "ep" ? KEY_OF_NAME.get(name) : undefined;
    if (CONTROL.test(name)) continue;
    if (!key) hit[`${prefix}${typeof value === "number" ? "n" : ""}.${name}`] = String(value ?? "");
    else if (value) hit[key] = LIBRARY_FLAGS.has(key) ? "1" : String(value);
  }
}

function open(state: QueueState): (call: QueuedCall) => Json[] {
  const configs = new Map<string, Json>();
  const ofPage: Json = {};
  let [userProperties, isDenied, count, lastAt]: [Json, boolean, number, number?] = [{}, false, 0];

  let areAdsDenied = false;

  function hitOf(en: string, tid: string, given: Json, { page, at }: QueuedCall): Json {
    const hit: Hit = { en, _ee: "1", _p: state.id, _s: `${++count}`, cid: QUEUED_VISITOR };
    Object.assign(hit, { dl: page.url, dt: page.title, gcs: isDenied ? "G100" : "G111" });
    if (tid) hit.tid = tid;
    if (page.referrer) hit.dr = page.referrer;
    const parameters = { ...ofPage, ...configs.get(tid), ...given };
    addParameters(hit, "ep", parameters);
    addParameters(hit, "up", { ...userProperties, ...recordIn(parameters.user_properties) });
    if (ECOMMERCE.test(en) && Array.isArray(given.items))
      given.items.forEach((item, index) => (hit[`pr${index + 1}`] = writeItem(recordIn(item))));
    return { hit, place: count, gap: lastAt && at - lastAt };
  }

  /** A script that has loaded sends these itself, and knows more about consent than its queue does. */
  function adHitsOf(ids: unknown[]): Json[] {
    const sources = ids.flatMap((id) => SOURCE_OF_TAG.get(String(id).split("-")[0]) ?? []);
    return state.hasLoaded ? [] : sources.map((adSource) => ({ adSource, areAdsDenied }));
  }

  function targetsOf(sendTo: unknown): string[] {
    const isWanted = (id: string) =>
      [sendTo ?? "default"]
        .flat()
        .some((to) => to === id || to === (configs.get(id)?.groups ?? "default"));
    const ids = new Set([...configs.keys(), ...[sendTo ?? []].flat().map(String)]);
    // Which property a container sends to cannot be known. One that has loaded would have sent it.
    if (!ids.size && hasContainer(state) && !state.hasLoaded) return [""];
    return Array.from(ids).filter((id) => /^GT?-/.test(id) && isWanted(id));
  }

  function read(call: QueuedCall): Json[] {
    const [command, name, value] = commandOf(call);
    const given = recordIn(value);
    if (command === "consent" && (!given.region || !count)) {
      if ("analytics_storage" in given) isDenied = given.analytics_storage === "denied";
      if ("ad_storage" in given) areAdsDenied = given.ad_storage === "denied";
    }
    if (command === "set") {
      const all = isRecord(name) ? name : { [String(name)]: value };
      userProperties = { ...userProperties, ...recordIn(all.user_properties) };
      // The app's own parameters are not taken from `set`.
      for (const key of Object.keys(all)) if (KEY_OF_NAME.has(key)) ofPage[key] = all[key];
    }
    if (typeof name !== "string") return [];
    if (command === "event")
      return targetsOf(given.send_to).map((id) => hitOf(name, id, given, call));
    if (command !== "config") return [];
    configs.set(name, given.update ? { ...configs.get(name), ...given } : given);
    const isView = /^GT?-/.test(name) && !given.update && given.send_page_view !== false;
    return isView ? [hitOf("page_view", name, {}, call)] : [];
  }

  return (call) => {
    const isOn = (id: unknown) => !call.flags?.includes(DISABLE + String(id));
    const hits = read(call).filter(({ hit }) => isOn((hit as Hit).tid));
    if (hits.length) [userProperties, lastAt] = [{}, call.at];
    const [command, name, value] = commandOf(call);
    const eventTargets = [recordIn(value).send_to ?? Array.from(configs.keys())].flat();
    const ids = command === "config" ? [name] : command === "event" ? eventTargets : [];
    return [...hits, ...adHitsOf(ids.filter(isOn))];
  };
}

export const queue: Queue = {
  arrays: ["dataLayer"],
  script: /\/(gtag\/js|gtm\.js)\?/,
  entry: "gtag",
  sendsText: true,
  flagPrefix: DISABLE,
  open,
  nameIfLost(call, state) {
    const [command, name, parameters] = commandOf(call);
    if (command !== "event" || recordIn(parameters).send_to || hasContainer(state))
      return undefined;
    const firstConfig = state.calls.findIndex((each) => commandOf(each)[0] === "config");
    return firstConfig < 0 || firstConfig > state.calls.indexOf(call) ? String(name) : undefined;
  },
};
