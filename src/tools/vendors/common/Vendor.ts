// All that the tools know about a vendor. Code outside `vendors/` asks about these traits, and never
// about which vendor it has.
import type { Json } from "../../../support/json.js";
import type { Envelope, ReadItem, TrafficEvent } from "./event.js";
import type { Limits } from "./limits.js";
import type { Queue } from "./queue.js";

export interface TrafficRequest {
  method: string;
  url: URL;
  /** `undefined` if the request had a body that was not recorded. */
  body: Buffer | undefined;
  /** The body's length, if a HAR states it. */
  statedLength?: number;
  /** That header, in which some libraries send their write key. */
  authorization?: string;
  /** The browser's name for its kind, in lower case, such as `image`, or `ping` for a beacon. */
  type?: string;
  /** The URL of the page that made it. */
  page?: string;
}

/**
 * How strongly a request's URL points to a vendor. The weaker the match, the more identifying fields
 * the body needs, because an app's own API may have any path, and so may a vendor's proxy.
 */
export type UrlMatch = "none" | "path" | "sure";

export interface Answer {
  status: number;
  type: string;
  body: string | Buffer;
}

/** How to recognise the vendor's requests and exported files, and how to read events from them. */
interface Format {
  /** Matches the ends of its default paths. A site's own proxy may add a prefix. */
  paths?: RegExp;
  /** Whether the URL alone proves that the request carries this vendor's events. */
  owns?(url: URL, isAtPath: boolean): boolean;
  /** Words that identify the vendor in a body that cannot be parsed. */
  marks?: RegExp;
  /** Describes a valid body, for error messages. */
  shape?: string;
  /** The items of a parsed JSON body, or `undefined` if the body is not this vendor's. */
  itemsOf?(body: unknown, urlMatch: UrlMatch): unknown[] | undefined;
  /** The items of a request that is not JSON. With `undefined`, the body is parsed as JSON. */
  itemsOfRequest?(request: TrafficRequest, urlMatch: UrlMatch): unknown[] | undefined;
  /** Reads one item. It gives `undefined` if that is no event, and throws an InputError if malformed. */
  read(item: Json): ReadItem | undefined;
  /** For a request without items that still tracks the visitor, such as a copy of a hit. */
  readCopy?(url: URL): ReadItem;
  /** What a request as a whole says about each of its events. */
  readBatchFields?(
    body: Json,
    request?: TrafficRequest,
  ): Pick<Envelope, "destination" | "shortestId">;
  /** Whether an item that stands alone in a file is this vendor's. */
  isExported?(item: Json): boolean;
  /** For a vendor that exports events as CSV. `fields` has the other cells, by their headers in snake case. */
  csvRow?: {
    matches(headers: string[]): boolean;
    toItem(event: string, properties: Json, fields: Json): Json;
  };
  /** Describes a row of one of the vendor's exports that cannot be checked, if the item is one. */
  describeUnusableExport?(item: Json): string | undefined;
  /** Recognises a request body that is not JSON when it is saved in a file, and names its path. */
  savedBody?: { form: RegExp; path: string };
  /** Whether the URL numbers the request, so that only a forwarded copy has the same one. */
  hasUniqueUrl?(url: URL): boolean;
}

/** What the vendor's library expects of a server. */
interface Library {
  /** The answer that the library takes for success. */
  answer(request: TrafficRequest): Answer;
  /** Whether a request loads the library's code or settings, which its first events wait for. */
  isSetupRequest?(url: URL): boolean;
  /** Matches the host and path of a script whose hits no queue that we read would show. */
  unreadScript?: RegExp;
  /** The attribute that identifies the element of that script, for one that may have any URL. */
  scriptAttribute?: string;
  /**
   * For a library that pauses and asks again if that request fails, and only then stamps its events.
   * With this body as the answer, it starts as it would after giving up.
   */
  emptySettings?: string;
  /** The app passes its events to the library through the dataLayer. */
  readsDataLayer?: boolean;
  /** Where its snippet keeps the app's calls until its script has loaded. */
  queue?: Queue;
  /** Matches the URLs that it sends events to by default, for a page that must decide without Node. */
  defaultUrls?: RegExp;
  /** The local Inspector's answer to a request for settings, if the URL is one. */
  answerSettings?(url: URL, host: string | undefined): Answer | undefined;
  /** For a library that sends no events from an automated browser. */
  silence?: {
    /** Whether a request shows that the library has started. */
    isStartRequest(url: URL): boolean;
    /** How to make it send events in a Playwright test, and to the local Inspector. */
    testAdvice: string;
    localAdvice: string;
  };
  /** For a vendor whose server the local Inspector imitates beyond taking batches. */
  collector?: {
    /** At these paths, a GET is one event even if its query has no identifying field. */
    pixelPaths: RegExp;
    /** Why a request at that path is refused, if it is. */
    whyRefused(path: string, query: URLSearchParams): string | undefined;
    /** Why an item is accepted but not inspected, if it is. */
    whyUninspected(item: unknown): string | undefined;
    /** Replaces the usual answer at some paths. */
    answerAt(path: string, query: URLSearchParams): Answer | undefined;
  };
}

/** What the checks and the drafting of plans need to know about the vendor's events. */
interface Events {
  /** Its names for the page's URL, referrer and title. */
  pageKeys?: [url: string, referrer: string, title: string];
  limits?: Limits;
  /** `null` arrives as an empty string, so an empty string says nothing about a property's type. */
  sendsNullAsBlank?: boolean;
  /** Its events carry only the time since the previous event. */
  hasNoTimestamps?: boolean;
  /** Personal data is not allowed even in the user's id and properties, so those are searched too. */
  forbidsPersonalData?: boolean;
  /** How to stop the library from tracking without consent, if starting it later is not the only way. */
  consentAdvice?: string;
  /** The app's version, from the properties that the library added. */
  appVersionOf?(added: Json): unknown;
  /** Whether the event is sent on a timer, so that it comes or not depending on a visit's length. */
  isHeartbeat?(event: TrafficEvent): boolean;
  /** Whether the library fills in an entity with this schema URI by itself. */
  isAutomaticEntity?(uri: string): boolean;
  /** The properties that the vendor needs on an event, and that are missing or unusable. */
  findIncomplete?(eventName: string, values: Json): { propertyName: string; message: string }[];
  /** The places of the numbers that the vendor adds up for this event. `[]` stands for any item. */
  numbersOf?(eventName: string): RegExp | undefined;
  /** The order's id, for a purchase event that has a form of the vendor's own. */
  transactionIdOf?(eventName: string, values: Json): unknown;
  /** Text properties that the event lacks on some pages, so that a draft must not require them. */
  optionalTextsOf?(event: TrafficEvent): string[] | undefined;
  /** For a vendor that uses one event name for all steps of a funnel. */
  funnels?: {
    /** The property that names the step. */
    stepKey: string;
    mayHaveSteps(event: TrafficEvent): boolean;
    /** An event that is a funnel even if only one of its steps has been seen. */
    knownName: string;
  };
}

/** Anything that events are sent to: an analytics service, a pixel or another tracker. */
export interface Vendor extends Format, Library, Events {
  /** The id in recordings, baselines and `/api/events`. It must never change. */
  source: string;
  /** The name in messages. */
  label: string;
  /** Its hits are of this kind, which is not that of an analytics library's events. */
  hits?: "pixel" | "unread";
  /** Matches an account id that is no secret, and may be shown. */
  publicAccount?: RegExp;
  /** The source under which older recordings and baselines have its events. */
  formerSource?: string;
}

export function jsonAnswer(body: unknown): Answer {
  return { status: 200, type: "application/json", body: JSON.stringify(body) };
}

export const PIXEL: Answer = {
  status: 200,
  type: "image/gif",
  body: Buffer.from("R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7", "base64"),
};
