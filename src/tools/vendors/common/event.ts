// The common form that every vendor's events are converted to.
import type { Json } from "../../../support/json.js";
import type { IgluNames } from "../../../support/types.js";
import type { Path } from "../../../validation/walk.js";

/** What a library says about an event, beside its properties. */
export interface Envelope {
  /** Where its request went. */
  host?: string;
  /** For a vendor that has it beside the properties. */
  appVersion?: unknown;
  url?: unknown;
  /** GA4's `page_path`. */
  path?: unknown;
  referrer?: unknown;
  title?: unknown;
  /** The page's path, where a test saw it and the library gives no URL. */
  page?: string;
  /** Set for a page view: the page's name, where the library has one beside its URL, or "". */
  view?: string;
  /** The same for all that happened in one load of a page. */
  pageLoad?: string;
  /** When it was tracked, in milliseconds by the library's clock. */
  time?: number;
  /** For vendors without timestamps: the milliseconds since the previous event. */
  gap?: number;
  /** The project, source or property that it went to. Often a key. */
  destination?: unknown;
  /** The browser's id. Often a cookie's value. */
  visitor?: unknown;
  userId?: unknown;
  /** The library has made up `userId`, because the app has not identified the visitor. */
  isAnonymous?: boolean;
  /** Only in a recording, which may not have the id itself: what an identified user's id looks like. */
  idKind?: string;
  /** A hash of what else the app may set on one event, such as its group. */
  extras?: number;
  /** Only GA4 sends these with events. For other vendors they are the traits of an `identify`. */
  userProperties?: Json;
  /** GA4's consent mode says that analytics storage is denied. */
  isStorageDenied?: boolean;
  /** Only the sizes that exceed the vendor's limits. */
  sizes?: Sizes;
  /** Amplitude's `min_id_length`. */
  shortestId?: number;
  /** The browser context of a Playwright test. */
  context?: string;
  /** In such a context: the latest input or navigation before the event, if it is known. */
  action?: number;
  /** There was more than one input that could have caused the event. */
  mayBeSeveralActions?: boolean;
  /** The tab has come back to a path without loading a page, so a second view of it may be right. */
  mayBeRevisit?: boolean;
  /** React's StrictMode runs the page's effects twice, which it does only in development. */
  runsEffectsTwice?: boolean;
  withoutConsent?: boolean;
  /** It was tracked between two tests, such as in `beforeAll`. */
  isOutsideTest?: boolean;
}

export interface Sizes {
  eventBytes?: number;
  requestBytes?: number;
  requestEvents?: number;
}

/**
 * - `app`: the app tracked it.
 * - `automatic`: the library sent it by itself, or only to carry a call.
 * - `call`: what an event says about a page, a user or a group. Its name is one such as "identify".
 * - `pixel`: a hit to an advertising pixel.
 * - `unread`: a request whose content is not read, such as a part of a session replay.
 */
export const KINDS = ["app", "automatic", "call", "pixel", "unread"] as const;
export type Kind = (typeof KINDS)[number];

export interface TrafficEvent {
  source: string;
  kind: Kind;
  eventName: string;
  /** The values, if they were sent unencrypted. A call may have neither these nor a schema. */
  properties?: Json;
  /** The schema, if the values were not sent. */
  eventProperties?: unknown[];
  /** It is not of the kind `app`, but comes because the app asked for it, and so in every run. */
  isExplicit?: boolean;
  /** It is a call whose properties a recording of format 1 or 2 left out. */
  isWithheld?: boolean;
  /** The keys that the library added. */
  libraryProperties?: Json;
  /** Strings that may stand for a value whose type the vendor's format cannot express. */
  guesses?: { path: Path; value: unknown }[];
  /** What a retry repeats. */
  id?: unknown;
  envelope?: Envelope;
  iglu?: IgluNames;
  /** Where it came from: a file's line, a HAR's entry or a test. */
  origin?: string;
  isRecorded?: boolean;
  /** Inspector only: the whole event, as its SDK sent it. */
  sent?: Json;
}

/** Says that one request for an earlier event has failed. */
export interface Refusal extends Pick<
  TrafficEvent,
  "source" | "eventName" | "id" | "envelope" | "origin"
> {
  /** The answer's status, the page's Content-Security-Policy, or a tag that has no destination. */
  refusedBy: number | "CSP" | "noConfig";
}

export interface TrafficSink {
  onEvent(event: TrafficEvent): void;
  onRefusal?(refusal: Refusal): void;
}

/** A call that travels with an event. */
export type Call = Pick<
  TrafficEvent,
  "eventName" | "properties" | "libraryProperties" | "isExplicit"
>;

/** What a vendor reads from one item. Its source is the vendor's own, unless the item shows another. */
export type ReadItem = Omit<TrafficEvent, "source"> & { source?: string; call?: Call };

export const kindOf = (isAutomatic: boolean): Kind => (isAutomatic ? "automatic" : "app");

export const isView = ({ envelope }: Pick<TrafficEvent, "envelope">) =>
  envelope?.view !== undefined;

/** A retry's key, where the vendor takes more than the id itself into account. */
export function retryKey(id: unknown, ...parts: unknown[]): string | undefined {
  return id ? JSON.stringify([id, ...parts]) : undefined;
}

/** The name of an unread event that only repeats a hit, or has no event in it. */
export const COPY = "$copy";

/** A hit or a part of a session replay. Its content is not read, but it counts where consent is checked. */
export function unreadEvent(eventName = "$hit", envelope: Envelope = {}): ReadItem {
  return { kind: "unread", eventName, properties: {}, envelope };
}
