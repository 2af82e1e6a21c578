// Keeps a list of the page's timers. It does not know, or ask, whose they are.
import { attempt } from "../../../../support/safely.js";
import { documentId, nextTask, realNow, wrap, type AnyFunction } from "./browser.js";
import type { FrameStatus } from "./messages.js";

/** Under a paused `page.clock`, a timer that is this late will not fire by itself. */
const STALLED_MS = 200;
/** A library may read the failed response's body before it sets the timer for its next attempt. */
const AFTER_FAILURE_MS = 800;

interface Timer {
  delay: number;
  dueAt: number;
  repeats: boolean;
  mayRetry: boolean;
  runNow(): void;
}

const pending = new Map<unknown, Timer>();
let clockCount = 0;
let skippedMs: number | undefined;
let failedAt = 0;
let firstSkippedAt = 0;
const now = () => realNow() + (skippedMs ?? 0);

export function noteFailedRequest(): void {
  failedAt = realNow();
}

function watchClock(): void {
  const [clock, cancel] = [++clockCount, clearTimeout.bind(globalThis)];
  for (const name of ["setTimeout", "setInterval"]) {
    wrap(globalThis, name, (target, self, args) => {
      const [callback, ms, ...rest] = args as [AnyFunction, unknown, ...unknown[]];
      // A fake clock drives itself with the functions that it has replaced.
      if (typeof callback !== "function" || clock !== clockCount)
        return Reflect.apply(target, self, args);
      const [delay, repeats] = [Number(ms) || 0, name === "setInterval"];
      function fire(): void {
        if (!repeats) pending.delete(id);
        Reflect.apply(callback, globalThis, rest);
      }
      function runNow(): void {
        if (!repeats) cancel(id);
        fire();
      }
      const id = Reflect.apply(target, self, [fire, ms]) as number;
      const mayRetry = !repeats && realNow() - failedAt < AFTER_FAILURE_MS;
      pending.set(id, { delay, dueAt: now() + delay, repeats, mayRetry, runNow });
      return id;
    });
  }
  wrap(globalThis, "clearTimeout clearInterval", (target, self, args) => {
    pending.delete(args[0]);
    return Reflect.apply(target, self, args);
  });
}

export function watchTimers(): void {
  watchClock();
  // `page.clock` replaces the timer functions, and then sets this property.
  if ("__pwClock" in globalThis) return;
  Object.defineProperty(globalThis, "__pwClock", {
    configurable: true,
    set(value: unknown) {
      Object.defineProperty(globalThis, "__pwClock", { value, writable: true });
      watchClock();
    },
  });
}

export const listTimers = (): FrameStatus["timers"] =>
  Array.from(pending).map(([id, { delay, repeats, dueAt, mayRetry }]) => ({
    id: `${documentId} ${id}`,
    delay,
    mayRetry,
    willEnd: !repeats && (clockCount === 1 || now() < dueAt + STALLED_MS),
  }));

/** Runs each pending timer with at most this delay once. Resolves with whether there were any. */
export const runTimers = (longestMs: number, withIntervals = false) =>
  runEach(({ delay, repeats }) => delay <= longestMs && (withIntervals || !repeats));

/** Runs each timer once that was due within this time after time was first skipped. */
export const runTimersDueIn = (ms: number) => runEach(({ dueAt }) => dueAt <= firstSkippedAt + ms);

async function runEach(isChosen: (timer: Timer) => boolean): Promise<boolean> {
  const due = Array.from(pending)
    .filter(([, timer]) => isChosen(timer))
    .sort(([, a], [, b]) => a.dueAt - b.dueAt);
  for (const [id, timer] of due) {
    // An earlier one may have cleared it.
    if (!pending.has(id)) continue;
    if (skippedMs !== undefined) skippedMs += Math.max(0, timer.dueAt - now());
    // The test is over, and would not have seen this timer's error without us.
    attempt(timer.runNow);
    await nextTask();
  }
  return due.length > 0;
}

/** Sets `Date` to at least this time, and from then on moves it forward with each timer. */
export function skipTo(time: number): void {
  const [PageDate, isFirst] = [Date, skippedMs === undefined];
  skippedMs = (skippedMs ?? 0) + Math.max(0, time - Date.now());
  if (!isFirst) return;
  firstSkippedAt = realNow();
  // It is read first because Mixpanel assigns `Date.now` to itself.
  const clockNow = PageDate.now;
  const pageNow = () => clockNow() + skippedMs!;
  globalThis.Date = new Proxy(PageDate, {
    construct: (target, args, subclass) =>
      Reflect.construct(target, args.length ? args : [pageNow()], subclass) as object,
    get: (target, key) => (key === "now" ? pageNow : (Reflect.get(target, key) as unknown)),
  });
}
