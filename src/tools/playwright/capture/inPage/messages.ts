// What the capture in Node and its agent in each frame tell each other.

export const BINDING = "__avoInspectorTell";
/** The description of the global symbol under which a frame keeps its agent. */
export const AGENT_KEY = "avo-inspector";

export interface AgentOptions {
  hasCdp: boolean;
  hidesAutomation: boolean;
  dataLayerName: string;
  reportsDataLayer: boolean;
  blocks: boolean;
  /** A pattern for the vendors' default URLs, about which Node need not, or cannot, be asked. */
  vendorUrls: string;
  queues: QueueRow[];
}

/** What a page needs of a vendor's `Queue`. */
export interface QueueRow {
  source: string;
  arrays: string[];
  script: string;
  entry?: string;
  sendsText?: boolean;
  flagPrefix?: string;
}

/** It is `refused` if the page's Content-Security-Policy blocked it. */
export type ScriptState = "loading" | "loaded" | "failed" | "refused";

/** The state of one vendor's queue in one document, and the calls that are new in it. */
export interface QueueMessage {
  type: "queue";
  source: string;
  documentId: number;
  now: number;
  scripts: [url: string, state: ScriptState][];
  isTakenOver: boolean;
  calls: {
    array: string;
    json: string;
    page: { url: string; title: string; referrer: string };
    flags?: string[];
    at: number;
    /** The call was kept from the script. */
    isMuted?: boolean;
  }[];
}

/** What a frame whose test is over is to do, in this order. */
export interface Step {
  /** Starts or stops skipping time, and sets the page's clock to `time` or later. */
  skip?: { isSkipping: boolean; time: number };
  hides?: boolean;
  /** Runs each timer with at most this delay once. Intervals run only in skipped time. */
  onceMs?: number;
  /** Runs the timeouts with at most this delay, and those that they set, up to `rounds` deep. */
  longestMs: number;
  rounds: number;
}

/** A request that a script has made. */
export interface Call {
  url: string;
  /** By the real clock. */
  at: number;
  /** Whether the script is still waiting for the response. */
  isOpen: boolean;
}

/** All that a library in one frame could be waiting for. */
export interface FrameStatus {
  /** The document is being parsed, or a script is waiting for a body, storage or a lock. */
  isBusy: boolean;
  timers: {
    id: string;
    delay: number;
    /** An interval does not end, and neither does a timeout under a paused clock. */
    willEnd: boolean;
    /** Whether it was set just after a `fetch` failed. */
    mayRetry: boolean;
  }[];
  calls: Call[];
  /** By the page's clock, which a test may have set. */
  now: number;
  isOffline: boolean;
  /** How many events the dataLayer has. It is absent if there is no dataLayer. */
  dataLayerEvents?: number;
}

export interface ScriptRequest {
  url: string;
  method: string;
  /** One character for each byte. It is absent if the body could not be read. */
  bytes?: string;
}

export interface LeavingReport {
  status: FrameStatus;
  navigationId: string;
  /** The time since `beforeunload`. */
  elapsedMs: number;
}

export type PageMessage =
  /** `at` is by the page's clock, which its libraries use too. */
  | { type: "input"; at: number; input: string; path?: string; isLoad?: boolean }
  | { type: "dataLayer"; at: number; url: string; json: string }
  | QueueMessage
  /** It is repeated for as long as the answer is `true`. */
  | ({ type: "leaving" } & LeavingReport)
  /** Playwright reports no end for the request of its script. */
  | { type: "sharedWorker"; url: string }
  | { type: "strictMode" }
  /** From this time on, not even a slow run would have seen an event. */
  | { type: "skippedFar"; at: number }
  | { type: "dialog"; isOpen: boolean }
  /** The popup closes once this is answered. */
  | { type: "closing" }
  /**
   * The first two are requests that Playwright does not report, or reports without their body. The
   * answer says whether the request is for a vendor, which is all that `maySend` asks. It may also
   * be the body of a response, for a request that need not be sent.
   */
  | {
      type: "blockedByCsp" | "unreported" | "maySend";
      request: ScriptRequest;
      /** Whether it was made on being hidden, and is of a kind that outlives its page. */
      isUnloadBeacon?: boolean;
    };
