// What PostHog's, Mixpanel's and Amplitude's libraries add to an app's events. The tools use these lists too.
import type { Json } from "../support/json.js";

/** The URL parameters of ad campaigns, which several libraries copy into events. Amplitude's once misspelt `rdt_cid`. */
export const CAMPAIGN_KEY =
  /^(utm_.*|gad_source|mc_cid|gclsrc|[gd]clid|[gw]braid|(fb|ms|tw|tt|q|ir)clid|msclkid|li_fat_id|igshid|r(dt|td)_cid|epik|sccid|oppref|bfcid|_kx|ko_click_id)$/;

/** The events of its surveys and tours have no `$`, but do have the survey's or the tour's id. */
export const isPostHogEvent = (name: string, properties: Json) =>
  name[0] === "$" ||
  (/^(survey|product tour) /.test(name) &&
    ("$survey_id" in properties || "$product_tour_id" in properties));

export const isPostHogKey = (key: string) =>
  /^(\$|(token|distinct_id|ph_keyword)$)/.test(key) || CAMPAIGN_KEY.test(key);

export const isMixpanelEvent = (name: string) => name[0] === "$";

export const isMixpanelKey = (key: string) =>
  /^(\$|mp_|(token|time|distinct_id)$)/.test(key) || CAMPAIGN_KEY.test(key);

const AMPLITUDE_NAME = /^(\[(Amplitude|Experiment|Guides-Surveys)\]|\$)/;

export const isAmplitudeEvent = (name: string) =>
  AMPLITUDE_NAME.test(name) || /^(session_(start|end)|revenue_amount)$/.test(name);

/** Its browser library copies a visit's campaign into every event. */
export const isAmplitudeKey = (key: string) =>
  AMPLITUDE_NAME.test(key) || CAMPAIGN_KEY.test(key) || /^(referrer|referring_domain)$/.test(key);

export function withoutKeys(all: Json | undefined, isLibraryKey: (key: string) => boolean): Json {
  const own = Object.create(null) as Json;
  Object.keys(all || {}).forEach((key) => {
    if (!isLibraryKey(key)) own[key] = all![key];
  });
  // The app may have passed such a key itself, so the validator gets those that the plan lists.
  // This key is non-enumerable, and so is not sent.
  return Object.defineProperty(own, "$all", { value: all });
}
