// What the process around the SDK needs. A page needs nothing, and Rollup removes these calls from
// its builds. The builds for Node have `nodeHost.ts` in place of this file.
import type { Entry } from "./eventQueue.js";
import type { Retry } from "./retry.js";

/** Keeps the process alive while the app waits for `work`. */
export const holdProcessUntil: (work: Promise<unknown>) => void = () => {};

/** In a Cloudflare Worker, a request and its timers can die with the context that began them. */
export { isPage as keepsTimers } from "./pageLifecycle.js";

/** Calls `sendNow` when the process is about to end. `startRequest` does not wait for an answer. */
export const sendBeforeExit: (
  queue: Entry[],
  requests: unknown[],
  retry: Retry,
  sendNow: () => unknown,
  startRequest: (isHandover: false) => void,
) => void = () => {};
