// Waits until the libraries have sent their events. It knows nothing about any library's code: a
// library with work to do is waiting for a request, a read or a timer.
import { setTimeout as sleep } from "node:timers/promises";
import type { FrameStatus } from "./inPage/messages.js";
import type { PendingRequests } from "./PendingRequests.js";

/** Libraries pass an event from step to step with timers of no real delay. */
export const STEP_MS = 4;
/** They pause for up to this long to get a lock, or before they ask for their settings again. */
export const PAUSE_MS = 400;
/** Amplitude buffers events for a second by default, and old versions send nothing during unload. */
const SHORT_BATCH_MS = 1000;
/** The longest default among the libraries, which is that of gtag.js and of Mixpanel. */
export const LONG_BATCH_MS = 5000;

const POLL_MS = 10;
/**
 * An app may set timers for ever, so there is a limit to waiting for each kind. It counts polls and
 * not time, because a busy machine slows the libraries and the polls alike.
 */
const MAX_POLLS = 80;
export const MAX_WAIT_MS = 20_000;

export interface WaitOptions {
  /** Timeouts with at most this delay are waited for, in real time. With 0, none is. */
  longestTimerMs: number;
  /** After this time, code and settings that are still loading are not waited for. */
  setupWaitMs?: number;
}

/** A visitor would not wait longer for a library that has not even loaded. */
export const WHEN_LEAVING = { longestTimerMs: SHORT_BATCH_MS, setupWaitMs: 3000 };

/** `poll` gives a fresh status of each frame. Resolves with the last ones. */
export async function waitUntilSent(
  poll: () => Promise<FrameStatus[]>,
  requests: PendingRequests,
  { longestTimerMs, setupWaitMs = Infinity }: WaitOptions,
): Promise<{ frames: FrameStatus[]; hasGivenUp: boolean }> {
  const start = Date.now();
  let [stepPolls, pausePolls, setupCount] = [0, 0, 0];
  /** The timers that were pending once the libraries had started, among them each batch's. */
  let batchTimers: Set<string> | undefined;

  const waitsForSetup = () => Date.now() < start + setupWaitMs;

  function isDone(frames: FrameStatus[], before: PendingRequests["ended"]): boolean {
    if (requests.ended.setup > setupCount) [batchTimers, pausePolls] = [undefined, 0];
    setupCount = requests.ended.setup;
    const calls = frames.flatMap((frame) => frame.calls);
    if (requests.ended !== before || requests.areAwaited(calls, waitsForSetup())) return false;

    const timers = frames
      .flatMap((frame) => frame.timers)
      .filter(({ delay, willEnd }) => longestTimerMs && willEnd && delay <= longestTimerMs);
    const hasTimer = (ms: number) => timers.some(({ delay }) => delay <= ms);
    const isStepping = frames.some(({ isBusy }) => isBusy) || hasTimer(STEP_MS);
    if (isStepping && ++stepPolls < MAX_POLLS) return false;
    if (!batchTimers && hasTimer(PAUSE_MS) && ++pausePolls < MAX_POLLS) return false;
    batchTimers ??= new Set(timers.map(({ id }) => id));
    return !timers.some(({ id }) => batchTimers!.has(id));
  }

  for (let count = 0; ; count++) {
    const before = requests.ended;
    const frames = await poll();
    const hasGivenUp = Date.now() > start + MAX_WAIT_MS;
    if (hasGivenUp || isDone(frames, before)) return { frames, hasGivenUp };
    // Asking the pages is pointless while a request is known to be under way.
    while (requests.areAwaited([], waitsForSetup()) && requests.ended === before) await sleep(1);
    if (requests.ended === before) await sleep(Math.min(count, POLL_MS));
  }
}
