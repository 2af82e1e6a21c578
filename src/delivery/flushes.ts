// How long does `flush()` wait: until its events are finished, or a request fails or stays silent.
import type { Settings } from "../settings.js";
import { AT_ONCE, NEVER, type Clock } from "./clock.js";
import { isUnfinished, type Entry } from "./eventQueue.js";
import type { State } from "./state.js";

/** A flush moves delivery on by itself: on a server, every other timer may have died. */
const POLL_MS = 500;

export interface Flushes {
  /** Resolves with whether the API accepted all of the entries. */
  waitFor(entries: Entry[]): Promise<boolean>;
  /** Moves delivery on after a change that a flush may be waiting for. */
  onProgress(): void;
}

export function createFlushes(
  settings: Settings,
  state: State,
  clock: Clock,
  advance: () => void,
): Flushes {
  const sleepers: (() => void)[] = [];
  let waiting = 0;

  function sleepUntil(time: number): Promise<void> {
    let setAlarm: (time: number) => void;
    return new Promise<void>((wake) => {
      sleepers.push(wake);
      setAlarm = clock.createAlarm(wake);
      setAlarm(time);
    }).then(() => setAlarm(NEVER));
  }

  function waitFor(entries: Entry[]): Promise<boolean> {
    let awaited: Entry[] | undefined;
    let giveUpAt = NEVER;

    function step(): boolean | Promise<boolean> {
      const hasFailed = state.retryAt !== AT_ONCE;
      const isSilent = awaited && awaited === state.batches[0] && clock.now() >= giveUpAt;
      if (hasFailed || isSilent || !entries.some(isUnfinished) || settings.isStopped) {
        // Events that came after these still need their time.
        if (--waiting === 0) advance();
        return entries.every((entry) => entry.status === "accepted");
      }
      advance();
      // `networkTimeout` begins anew with each batch. The request itself goes on for longer.
      if (!awaited || awaited !== state.batches[0]) giveUpAt = clock.now() + settings.timeout();
      awaited = state.batches[0];
      if (!entries.some(isUnfinished)) return step();
      return sleepUntil(Math.min(giveUpAt, clock.now() + POLL_MS)).then(step);
    }

    waiting++;
    return Promise.resolve(step());
  }

  function onProgress(): void {
    // A flush sends for itself: on a server, the context that had the answer may be about to end.
    if (waiting === 0) advance();
    sleepers.splice(0).forEach((wake) => wake());
  }

  return { waitFor, onProgress };
}
