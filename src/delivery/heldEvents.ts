// Dev and staging only: an event keeps its place in the queue while it is validated and encrypted.
import { isWaiting, mark, toJson, type Entry } from "./eventQueue.js";

/** Ends the hold. `replacement` is the event with its ids and ciphertexts. */
export type Release = (isKept: boolean, replacement?: unknown, isValidated?: boolean) => void;

/** The hold ends at `until` anyway: on a server, the work can die with its request. */
export function hold(
  queue: Entry[],
  entry: Entry | undefined,
  until: number,
  onRelease: () => void,
): Release {
  if (entry) entry.heldUntil = until;

  return (isKept, replacement, isValidated) => {
    if (!entry) return;
    entry.heldUntil = undefined;
    if (!isWaiting(entry)) return;
    entry.isValidated = isValidated;
    if (replacement) entry.text = toJson(replacement);
    if (!isKept) mark(queue, [entry], "accepted");
    // In a microtask, so that events released together share a request.
    Promise.resolve().then(onRelease);
  };
}

/** How many entries come before the first that is held, so that events keep their order. */
export function countReady(entries: Entry[], now: number): number {
  const index = entries.findIndex((entry) => entry.heldUntil! > now);
  return index < 0 ? entries.length : index;
}
