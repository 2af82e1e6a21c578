// When is it sent: at the batch size, after the flush time, or after the wait that follows a failure.
import type { Settings } from "../settings.js";
import type { Entry } from "./eventQueue.js";
import { later, type Timer } from "./timers.js";

const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 60_000;
/** About four minutes of them. Under an ad blocker, an idle page would otherwise try for ever. */
const MAX_IDLE_RETRIES = 9;

export interface Schedule {
  /** How many requests in a row have failed. */
  failures: number;
  isDue(): boolean;
  /** Makes the next batch due after this long, whatever was planned. `Infinity` plans nothing. */
  wait(ms: number): void;
  /** An event was queued. */
  onEvent(): void;
  onAnswer(hasFailed: boolean): void;
}

/** Doubles with each failure. The jitter keeps all visitors from coming back at once. */
function retryWait(earlierFailures: number): number {
  return Math.min(
    FIRST_RETRY_MS * 2 ** earlierFailures * (1 + Math.random() / 2),
    LONGEST_RETRY_MS,
  );
}

export function createSchedule(settings: Settings, queue: Entry[], onDue: () => void): Schedule {
  /** Kept beside the timer, which on a server can die with the request that began it. */
  let dueAt = Infinity;
  let timer: Timer;
  let idleRetries = 0;

  function wait(ms: number): void {
    clearTimeout(timer);
    dueAt = ms && Date.now() + ms;
    if (!ms || ms === Infinity) return;
    timer = later(() => {
      wait(0);
      onDue();
    }, ms);
  }

  const schedule: Schedule = {
    failures: 0,
    isDue: () => Date.now() >= dueAt || (!schedule.failures && queue.length >= settings.batchSize),
    wait,
    onEvent() {
      idleRetries = 0;
      if (dueAt === Infinity) wait(schedule.failures ? 0 : settings.batchFlushSeconds * 1000);
    },
    onAnswer(hasFailed) {
      if (hasFailed)
        wait(idleRetries++ < MAX_IDLE_RETRIES ? retryWait(schedule.failures) : Infinity);
      schedule.failures = hasFailed ? schedule.failures + 1 : 0;
    },
  };
  return schedule;
}
