// What the process around the SDK needs. A page needs nothing, and Rollup removes these calls from
// its builds. The builds for Node have `nodeHost.ts` in place of this file.
import type { Retry } from "./retry.js";

/** Keeps the process alive while the app waits for `work`. */
export const holdProcessUntil: (work: Promise<unknown>) => void = () => {};

/** Calls `send` when the process is about to end. */
export const sendBeforeExit: (send: () => unknown, retry: Retry) => void = () => {};
