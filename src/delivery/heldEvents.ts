// Dev and staging only: an event keeps its place in the queue while it is validated and encrypted.
import { mark, State, toJson, type Entry } from "./eventQueue.js";

/** Ends the hold. `replacement` is the event with its ids and ciphertexts. */
export type Release = (isKept: boolean, replacement?: unknown, isUrgent?: boolean) => void;

/** Holds the newest entry, if there is one. */
export function hold(
  queue: Entry[],
  limitMs: number,
  onRelease: (isUrgent?: boolean) => void,
): Release {
  const entry = queue[queue.length - 1];
  if (!entry) return () => {};
  // A time, since on a server the work can die with its request, and never release the entry.
  entry.heldUntil = Date.now() + limitMs;

  return (isKept, replacement, isUrgent) => {
    entry.heldUntil = 0;
    if (entry.state !== State.Waiting) return;
    if (replacement) entry.text = toJson(replacement);
    if (!isKept) mark(queue, [entry], State.Accepted);
    onRelease(isUrgent);
  };
}

/** How many entries come before the first that is held, so that events keep their order. */
export function countReady(entries: Entry[]): number {
  const index = entries.findIndex((entry) => entry.heldUntil! > Date.now());
  return index < 0 ? entries.length : index;
}
