// What the capture can ask of a frame.
import { nextTask, realNow, tell } from "./browser.js";
import { listCalls, watchNewScripts } from "./calls.js";
import { cutOff } from "./cutOff.js";
import { countDataLayerEvents, muteDataLayerWhile, reportMissedItems } from "./dataLayer.js";
import { hide } from "./hide.js";
import type { FrameStatus, Step } from "./messages.js";
import { searchQueues } from "./queues.js";
import { isReading } from "./reads.js";
import { listTimers, runTimers, runTimersDueIn, skipTo } from "./timers.js";

/** An animation sets timers for ever, so it gets this much time once it has had a few rounds. */
const [MAX_RUN_MS, MIN_ROUNDS] = [200, 10];

/** A slow run would have seen what a timer tracks within this time after the test's end. */
const LATE_MS = 2000;
/** Amplitude stamps an event only after a timer of no delay. */
const STAMP_ROUNDS = 5;

let isSkipping = false;
let isFar = false;

async function skipLateTime(): Promise<void> {
  await runTimersDueIn(LATE_MS);
  for (let round = 0; round < STAMP_ROUNDS && (await runTimers(0)); round++);
  isFar = true;
  skipTo(Date.now() + 2);
  if (self === top) void tell({ type: "skippedFar", at: Date.now() - 1 });
}

export function getStatus(): FrameStatus {
  reportMissedItems();
  searchQueues();
  return {
    isBusy: isReading() || document.readyState === "loading",
    timers: listTimers(),
    calls: listCalls(),
    // A test may have replaced only `Date.now`, and libraries use either.
    now: Math.max(Date.now(), new Date().getTime()),
    isOffline: !navigator.onLine,
    dataLayerEvents: countDataLayerEvents(),
  };
}

async function takeStep({ skip, hides, onceMs, longestMs, rounds }: Step): Promise<void> {
  cutOff();
  const noteNewScripts = watchNewScripts();
  if (skip) {
    isSkipping = skip.isSkipping;
    muteDataLayerWhile(
      () => isSkipping,
      () => !isFar,
    );
    skipTo(skip.time);
  }
  if (hides) hide();
  await nextTask();
  if (onceMs && isSkipping && !isFar) await skipLateTime();
  if (onceMs) await runTimers(onceMs, isSkipping);
  const end = realNow() + MAX_RUN_MS;
  for (let round = 0; round < rounds && (round < MIN_ROUNDS || realNow() < end); round++)
    if (!(await runTimers(longestMs))) break;
  noteNewScripts();
}

/** Gives the status after the step or, without one, after the tasks that are already queued. */
export async function answer(step?: Step): Promise<FrameStatus> {
  // No task runs between a step and the status, or it could set a timer that would seem to have been run.
  await (step ? takeStep(step) : nextTask());
  return getStatus();
}
