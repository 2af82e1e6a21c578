// The common form that every vendor's events are converted to.
import type { Json } from "../../../support/json.js";
import type { IgluNames } from "../../../support/types.js";
import type { Path } from "../../../validation/walk.js";

/** What a library says about an event, beside its properties. */
export interface Envelope {
  /** Where its request went. */
  host?: string;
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
  /** A hash of what else the app may set on one event, such as its group. */
  extras?: number;
  /** Only GA4 sends these with events. For other vendors they are the traits of an `identify`. */
  userProperties?: Json;
  /** GA4's consent mode says that analytics storage is denied. */
  isStorageDenied?: boolean;
  /** Only the sizes that exceed the vendor's limits. */
  sizes?: Sizes;
  /** Set if the event shows that it went to one of its vendor's `products`. */
  product?: string;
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
  withoutConsent?: boolean;
  /** It was tracked between two tests, such as in `beforeAll`. */
  isOutsideTest?: boolean;
}

export interface Sizes {
  eventBytes?: number;
  requestBytes?: number;
  requestEvents?: number;
}

/** What an event says about a page, a user or a group. It is validated only if calls are checked. */
export interface Call {
  /** One of `CALL_TYPES`, or another kind that no plan describes, such as "alias". */
  type: string;
  /** A page's properties, or traits. They are absent if the call has none to validate. */
  properties?: Json;
  libraryProperties?: Json;
  /** Whether the app made the call by itself, and it did not just travel with another event. */
  isExplicit?: boolean;
  /** It had properties, but the recording left them out. */
  isWithheld?: boolean;
}

export interface TrafficEvent {
  source: string;
  eventName: string;
  /** The values, if they were sent unencrypted. */
  properties?: Json;
  /** The schema, if the values were not sent. */
  eventProperties?: unknown[];
  /** Whether the library sent the event by itself, such as a page view. */
  isAutomatic?: boolean;
  /** Whether it is only a call, such as Segment's `page`, and is never validated as an event. */
  isCall?: boolean;
  call?: Call;
  /** Whether it stands for a part of a session replay, which only a test of consent reads. */
  isReplay?: boolean;
  /** The keys that the library added. */
  libraryProperties?: Json;
  /**
   * Strings that may stand for a value of another type, which the vendor's format cannot express.
   */
  guesses?: { path: Path; value: unknown }[];
  /** What a retry repeats. */
  id?: unknown;
  envelope?: Envelope;
  iglu?: IgluNames;
  /** Where it was read, such as a file's line. */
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
  /** The answer's status, or the page's Content-Security-Policy. */
  refusedBy: number | "CSP";
}

export interface TrafficSink {
  onEvent(event: TrafficEvent): void;
  onRefusal?(refusal: Refusal): void;
  /** Whether pixels' hits are wanted as events. If not, `onUncheckedPixel` gets their source. */
  checksPixels?: boolean;
  onUncheckedPixel?(source: string): void;
  /** Gets the name of a tracker whose hits are never read. */
  onUnreadTracker?(label: string): void;
}
