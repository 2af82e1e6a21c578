// The form of each check, and what they share.
import { attempt } from "../../../support/safely.js";
import type { Json } from "../../../support/json.js";
import { isContainer } from "../../../support/typeOf.js";
import type { Path } from "../../../validation/walk.js";
import { Withheld } from "../../../validation/Withheld.js";
import type { Envelope, TrafficEvent } from "../../vendors/common/event.js";
import type { Tracker } from "../../vendors/common/Vendor.js";
import type { EventIssue } from "../issues/IssueList.js";

export interface Audited extends Pick<
  TrafficEvent,
  "eventName" | "isAutomatic" | "libraryProperties"
> {
  vendor?: Tracker;
  /** The app's properties as they were sent, without any change for the plan. */
  values: Json;
  /** What two events must share to be the same. */
  content: Json;
  envelope: Envelope;
}

export const PURCHASE = /^(purchase|order.?completed)$/i;

/** GA4's `page_path`, unless it only repeats the URL's path, as react-ga4's does. */
export function virtualPathOf({ path, url }: Envelope): unknown {
  if (typeof path !== "string") return path;
  const rest = String(url).replace(/^\w+:\/\/[^/]*/, "");
  const forms = [rest, rest.replace(/#.*/, ""), rest.replace(/[?#].*/, "")];
  return forms.some((form) => form === path || attempt(() => decodeURI(form)) === path)
    ? undefined
    : path;
}

export type CheckIssue = Omit<EventIssue, "code">;

export interface Check {
  code: string;
  /** Begins a run. */
  start(): (event: Audited) => CheckIssue[];
}

/** Visits each string for which `isOdd` is true. `path` is reused, so copy it to keep it. */
export function eachText(
  container: unknown,
  isOdd: (text: string) => boolean,
  visit: (text: string, path: Path) => void,
  path: Path = [],
): void {
  if (!isContainer(container) || container instanceof Withheld) return;
  const enter = (key: string | number, value: unknown) => {
    if (typeof value === "string" ? !isOdd(value) : typeof value !== "object") return;
    path.push(key);
    if (typeof value === "string") visit(value, path);
    else eachText(value, isOdd, visit, path);
    path.pop();
  };
  if (Array.isArray(container)) container.forEach((item, index) => enter(index, item));
  else for (const key in container) enter(key, container[key]);
}
