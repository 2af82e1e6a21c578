// All that one instance's delivery remembers. When its next step is due follows from this alone.
import type { Entry } from "./eventQueue.js";

export interface State {
  /** The unfinished events, oldest first. */
  queue: Entry[];
  /** The batches that are being compressed or sent. */
  batches: Entry[][];
  /** How many requests in a row have failed. */
  failures: number;
  /** How many of them since the last event, flush or coming online. */
  idleFailures: number;
  /** When the wait after the last failure ends. `AT_ONCE` if there is none, or it was cut short. */
  retryAt: number;
  /** Until then, nothing is sent or stored: another page may have adopted the queue. */
  pausedUntil: number;
  /** The page has gone, for good or into the back/forward cache, or the instance has stopped. */
  hasLeft: boolean;
}
