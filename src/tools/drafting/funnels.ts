// What a draft must know of Snowplow's events.
import type { Json } from "../../support/json.js";
import { recordIn } from "../vendors/common/Vendor.js";
import type { ReceivedEvent } from "../inspection/values/readEvent.js";
import { isDataKey } from "./dataKeys.js";

export const STEP_KEY = "type";
/** It is a funnel even where only one of its steps has come. */
export const KNOWN_FUNNEL = "snowplow_ecommerce_action";

/** The value that may tell a step of a funnel, if it reads as a name. */
export function stepValueOf({ iglu, values }: ReceivedEvent): string | undefined {
  const value = iglu?.event && values[STEP_KEY];
  const isName = typeof value === "string" && /^\p{L}[\p{L}\d _-]*$/u.test(value);
  return isName && !isDataKey(value) ? value : undefined;
}

/** A page view lacks its title and referrer whenever the page does. */
export function withOptionalPageFields(schema: Json): Json {
  const text = { type: "string" };
  return {
    ...schema,
    properties: { ...recordIn(schema.properties), page_referrer: text, page_title: text },
    required: ((schema.required ?? []) as string[]).filter(
      (key) => !/^page_(referrer|title)$/.test(key),
    ),
  };
}
