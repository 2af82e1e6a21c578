// A vendor's snippet keeps the app's calls in an array until its script has loaded. If the script
// never sends them, they are turned into the items that it would have sent.
import { recordIn, type Json } from "../../../support/json.js";

export interface QueuedCall {
  /** The path of the array that had it. */
  array: string;
  /** A call's `arguments` are an object with the keys 0, 1 and so on. */
  item: unknown;
  page: { url: string; title: string; referrer: string };
  /** The globals that begin with the queue's `flagPrefix`, and were set at the time. */
  flags?: string[];
  /** By the page's clock. */
  at: number;
}

/** What is known of one load of a page. */
export interface QueueState {
  id: string;
  /** The URLs of the vendor's scripts that the page has asked for. */
  scripts: string[];
  hasLoaded: boolean;
  calls: QueuedCall[];
  /** Stands for the library's storage, which outlasts a page. */
  visitor: Visitor;
}

export interface Visitor {
  userId?: unknown;
  /** The properties that the app has set for every event. */
  shared?: Json;
  isOptedOut?: boolean;
}

/** A `start` is a call of `init`. Its options apply first, and its page view comes at its turn. */
export type Role = "start" | "optOut" | "setting" | "event";

export interface Queue {
  /** Their paths from `window`. */
  arrays: string[];
  /** Matches the URL of its script. */
  script: RegExp;
  /** The global function that the app calls. With it, calls are still seen once the script runs. */
  entry?: string;
  /** The script sends values as text, so `NaN` does not become `null` as it does in JSON. */
  sendsText?: boolean;
  /** The start of the names of the globals that steer the script. */
  flagPrefix?: string;
  /** For a script that runs its queue by the calls' roles, and not in the order that they were made. */
  roles?: { of(call: QueuedCall): Role; order: Role[] };
  /** Gives a function that turns each call of a page, in order, into items for the vendor's `read`. */
  open(state: QueueState): (call: QueuedCall) => Json[];
  /** The event's name, if this call would reach nobody even with the script. */
  nameIfLost?(call: QueuedCall, state: QueueState): string | undefined;
}

export const argumentsOf = (item: unknown): unknown[] =>
  Array.isArray(item) ? item : Array.from({ ...recordIn(item), length: 5 });

/** Applies the calls that PostHog's and Mixpanel's libraries have in common. */
export function updateVisitor(visitor: Visitor, [method, value]: unknown[]): void {
  const name = String(method);
  if (name === "identify") visitor.userId = value ?? visitor.userId;
  if (name === "reset") visitor.userId = visitor.shared = undefined;
  if (/^register(_for_session)?$/.test(name))
    visitor.shared = { ...visitor.shared, ...recordIn(value) };
  if (name === "register_once") visitor.shared = { ...recordIn(value), ...visitor.shared };
  if (name.startsWith("unregister")) delete visitor.shared?.[String(value)];
  if (/^opt_(in|out)_/.test(name)) visitor.isOptedOut = name.startsWith("opt_out");
}

/** For PostHog's and Mixpanel's snippets, which keep the calls of `init` in an array named `_i`. */
export function roleInSnippet({ array, item }: QueuedCall): Role {
  const method = String(argumentsOf(item)[0]);
  if (array.endsWith("._i")) return "start";
  if (method.startsWith("opt_out")) return "optOut";
  return /^(capture|track)/.test(method) ? "event" : "setting";
}

/** Stands for the id that a library makes up for a browser. */
export const QUEUED_VISITOR = "queued visitor";
