// When does the next request go? It is worked out afresh after every change, and never kept.
import type { Settings } from "../settings.js";
import { AT_ONCE, NEVER } from "./clock.js";
import { lastOf, type Entry } from "./eventQueue.js";
import type { State } from "./state.js";

const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 60_000;
/** About four minutes of them. Under an ad blocker, an idle page would otherwise try for ever. */
const MAX_IDLE_RETRIES = 9;
const FIRST_ECHO_WAIT_MS = 1000;

/** The time of the next ordinary request. */
export function nextSendAt(state: State, settings: Settings): number {
  // One request at a time keeps the events in order. Its end is a change like any other.
  if (!state.queue.length || state.batches.length || state.hasLeft) return NEVER;
  const dueAt = state.failures ? nextRetryAt(state) : nextBatchAt(state.queue, settings);
  // #region full
  const { heldUntil = AT_ONCE } = state.queue[0];
  if (heldUntil > dueAt) return Math.max(heldUntil, state.pausedUntil);
  // #endregion
  return Math.max(dueAt, state.pausedUntil);
}

function nextRetryAt(state: State): number {
  return state.idleFailures > MAX_IDLE_RETRIES ? NEVER : state.retryAt;
}

function nextBatchAt(queue: Entry[], settings: Settings): number {
  if (queue.some((entry) => entry.isDue)) return AT_ONCE;
  const flushAt = queue[0].queuedAt + settings.batchFlushSeconds * 1000;
  return isFull(queue, settings) ? Math.min(flushAt, echoEndsAt(queue)) : flushAt;
}

function isFull(queue: Entry[], settings: Settings): boolean {
  // #region full
  if (queue.some((entry) => entry.isValidated)) return true;
  // #endregion
  return queue.length >= settings.batchSize;
}

/**
 * An app that tracks the answer to every `fetch` answers each of our requests with a new event.
 * From the second such echo on, each waits four times as long. Any other event ends the wait.
 */
export function echoEndsAt(queue: Entry[]): number {
  const { echoes, queuedAt } = lastOf(queue)!;
  return echoes < 2 ? AT_ONCE : queuedAt + FIRST_ECHO_WAIT_MS * 4 ** (echoes - 2);
}

/** An event is an echo if it comes while one of its name is the last to be under way. */
export function countEchoes(state: State, name: string): number {
  const sent = lastOf(lastOf(state.batches) || []);
  return sent && sent.name === name ? sent.echoes + 1 : 0;
}

/** The wait doubles with each failure. The jitter keeps all visitors from coming back at once. */
export function noteFailure(state: State, now: number): void {
  const wait = FIRST_RETRY_MS * 2 ** state.failures * (1 + Math.random() / 2);
  state.retryAt = now + Math.min(wait, LONGEST_RETRY_MS);
  state.failures++;
  state.idleFailures++;
}

export function endRetryWait(state: State): void {
  state.retryAt = AT_ONCE;
  state.idleFailures = 0;
}

export function makeDue(entries: Entry[]): void {
  entries.forEach((entry) => (entry.isDue = true));
}
