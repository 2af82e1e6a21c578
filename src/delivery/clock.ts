// The time that delivery goes by. Nobody can set it, and it never runs backwards.
import { later, type Timer } from "./timers.js";

/** A time that has always come. */
export const AT_ONCE = 0;
/** A time that never comes. */
export const NEVER = Infinity;

export interface Clock {
  now(): number;
  /** Gives a function that sets the one time at which `action` runs, or `NEVER`. */
  createAlarm(action: () => void): (time: number) => void;
}

/** Unlike the date, `performance` cannot be set. */
export function readTime(): number {
  return (typeof performance === "undefined" ? Date : performance).now();
}

export function createClock(): Clock {
  let elapsed = 0;
  let lastReading = Infinity;

  function now(): number {
    const reading = readTime();
    elapsed += Math.max(reading - lastReading, 0);
    lastReading = reading;
    return elapsed;
  }

  function createAlarm(action: () => void): (time: number) => void {
    let setFor = NEVER;
    let timer: Timer;
    return (time) => {
      if (time === setFor) return;
      clearTimeout(timer);
      setFor = time;
      if (time === NEVER) return;
      timer = later(
        () => {
          // A timer can ring a moment early, and a test's fake timer while the clock stands still.
          elapsed = Math.max(now(), time);
          setFor = NEVER;
          action();
        },
        Math.ceil(time - now()),
      );
    };
  }

  return { now, createAlarm };
}
