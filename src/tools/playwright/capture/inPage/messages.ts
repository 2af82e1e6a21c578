// What a page tells the capture in Node.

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
  /** An interval does not end, and neither does a timeout under a paused clock. */
  timers: { id: string; delay: number; willEnd: boolean }[];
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

export type PageMessage =
  /** `at` is by the page's clock, which its libraries use too. */
  | { type: "input"; at: number; input: string; path?: string; isLoad?: boolean }
  | { type: "dataLayer"; at: number; url: string; json: string }
  /** It is repeated for as long as the answer is `true`. `elapsedMs` is since `beforeunload`. */
  | { type: "leaving"; status: FrameStatus; elapsedMs: number }
  /** Playwright reports no end for the request of its script. */
  | { type: "sharedWorker"; url: string }
  | { type: "dialog"; isOpen: boolean }
  /** The popup closes once this is answered. */
  | { type: "closing" }
  /** Requests that Playwright does not report, or reports without their body. */
  | { type: "blockedByCsp" | "unreported"; request: ScriptRequest }
  /** A page that is cut off sends the request only if the answer is `true`. */
  | { type: "maySend"; request: ScriptRequest };

export type Tell = (message: PageMessage) => Promise<unknown>;
