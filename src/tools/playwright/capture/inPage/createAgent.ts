import type { FrameStatus } from "./messages.js";
import type { Calls } from "./watchCalls.js";
import type { DataLayer } from "./watchDataLayer.js";
import type { Timers } from "./watchTimers.js";

/** What the capture can ask of a frame. Only its status may be asked for while the page's test runs. */
export interface Agent {
  statusNow(): FrameStatus;
  /** After the tasks that are already queued. */
  status(): Promise<FrameStatus>;
  /** Runs the timers with at most this delay, and those that they set, up to `rounds` deep. */
  runTimers(longestMs: number, rounds: number, withIntervals?: boolean): Promise<FrameStatus>;
  hide(): Promise<FrameStatus>;
  /** It also sets the page's clock to `time` or later. */
  setSkipping(isSkipping: boolean, time: number): Promise<FrameStatus>;
}

export interface AgentParts {
  timers: Timers;
  calls: Calls;
  dataLayer: DataLayer;
  isReading(): boolean;
  nextTask(): Promise<unknown>;
}

export function createAgent(parts: AgentParts): Agent {
  const { timers, calls, dataLayer, isReading, nextTask } = parts;
  /** An animation sets timers for ever, so it gets this much time once it has had a few rounds. */
  const [MAX_RUN_MS, MIN_ROUNDS] = [200, 10];
  const realNow = Date.now;

  function statusNow(): FrameStatus {
    return {
      isBusy: isReading() || document.readyState === "loading",
      timers: timers.list(),
      calls: calls.list(),
      now: Date.now(),
      isOffline: !navigator.onLine,
      dataLayerEvents: dataLayer.countEvents(),
    };
  }
  const status = () => nextTask().then(statusNow);

  return {
    statusNow,
    status,

    async runTimers(longestMs, rounds, withIntervals) {
      calls.cutOff();
      await nextTask();
      const end = realNow() + MAX_RUN_MS;
      for (let round = 0; round < rounds && (round < MIN_ROUNDS || realNow() < end); round++) {
        if (!(await timers.run(longestMs, withIntervals))) break;
      }
      // A later task could set another timer, and the status would not say that it is still to run.
      return statusNow();
    },

    hide() {
      calls.cutOff();
      for (const [name, value] of Object.entries({ visibilityState: "hidden", hidden: true })) {
        Object.defineProperty(document, name, { value, configurable: true });
      }
      document.dispatchEvent(new Event("visibilitychange", { bubbles: true }));
      dispatchEvent(new PageTransitionEvent("pagehide"));
      // The app's handlers must not run a second time when the page really closes.
      for (const type of ["visibilitychange", "pagehide"]) {
        addEventListener(type, (event) => event.stopImmediatePropagation(), true);
      }
      return status();
    },

    setSkipping(isSkipping, time) {
      dataLayer.setMuted(isSkipping);
      timers.skipTo(time);
      return status();
    },
  };
}
