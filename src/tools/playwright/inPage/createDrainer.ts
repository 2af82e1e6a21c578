import type { Call, Calls } from "./watchCalls.js";
import type { TimerKind, Timers } from "./watchTimers.js";

export interface Drainer {
  /** Makes the libraries send what they hold. Gives the requests that the browser is to report. */
  drain(hasLibrary: boolean): Promise<Call[]>;
  /** Tells the page that it is leaving, for any library whose timers are not known. */
  end(): void;
}

/** From a frame that is about to leave: whether a library in it may have more to send. It says so again while that lasts. */
export interface Leaving {
  frame: number;
  isBusy: boolean;
}

export interface DrainerParts {
  timers: Timers;
  calls: Calls;
  isReading(): boolean;
  /** The browser's own `setTimeout`. */
  later: typeof setTimeout;
  tell(message: Leaving): void;
}

export function createDrainer({ timers, calls, isReading, later, tell }: DrainerParts): Drainer {
  /** An app may set one timer after another for ever, so there is an end to waiting for them. */
  const [MAX_TURNS, MAX_TURNS_WITHOUT_LIBRARY] = [20, 2];
  const MAX_READ_TURNS = 200;
  const MAX_STEPS = 1000;
  /** Enough for a library's longest chain of promises. */
  const QUIET_MICROTASKS = 1000;
  const [LEAVING_TURNS, IDLE_TURNS] = [600, 3];
  const frame = crypto.getRandomValues(new Uint32Array(1))[0];
  const nextTurn = (ms = 0) => new Promise((resolve) => later(resolve, ms));

  /** It ends within the current task, so that a leaving page gets through it. */
  async function runSteps(): Promise<void> {
    for (let steps = 0; steps < MAX_STEPS; steps++) {
      for (let count = 0; count < QUIET_MICROTASKS; count++) await undefined;
      if (!timers.runEarly("step")) return;
    }
  }

  async function settle(turns: number, waitsForReads: boolean): Promise<void> {
    let readTurns = MAX_READ_TURNS;
    for (let isBusy = true; isBusy;) {
      await runSteps();
      await nextTurn();
      const hasTimers = timers.has("step", "soon") && --turns > 0;
      isBusy = hasTimers || (waitsForReads && isReading() && --readTurns > 0);
    }
  }

  async function rescue(): Promise<void> {
    calls.setLeaving(true);
    for (const kind of ["step", "stranding"] as TimerKind[]) {
      timers.runEarly(kind);
      await runSteps();
    }
    calls.setLeaving(false);
  }
  addEventListener("pagehide", rescue, true);
  // The navigation waits for this, since a library that is still starting has its events to come.
  addEventListener("beforeunload", async () => {
    if (location.href === "about:blank") return;
    for (let turn = 0, idle = 0; turn < LEAVING_TURNS && idle < IDLE_TURNS; turn++) {
      tell({ frame, isBusy: true });
      await rescue();
      const isBusy = isReading() || calls.isWaiting() || timers.has("step", "stranding");
      idle = isBusy || (turn < MAX_TURNS && timers.has("soon")) ? 0 : idle + 1;
      await nextTurn(idle ? 0 : 5);
    }
    tell({ frame, isBusy: false });
  });

  return {
    async drain(hasLibrary) {
      const isBusy = hasLibrary || timers.has("step", "stranding", "batch");
      await settle(isBusy ? MAX_TURNS : MAX_TURNS_WITHOUT_LIBRARY, isBusy);
      if (timers.runEarly("stranding", "batch")) await settle(MAX_TURNS, true);
      return calls.recent();
    },

    end() {
      for (const [name, value] of Object.entries({ visibilityState: "hidden", hidden: true })) {
        Object.defineProperty(document, name, { value, configurable: true });
      }
      document.dispatchEvent(new Event("visibilitychange", { bubbles: true }));
      dispatchEvent(new PageTransitionEvent("pagehide"));
      // Once is enough for the app's own handlers.
      for (const type of ["visibilitychange", "pagehide"]) {
        addEventListener(type, (event) => event.stopImmediatePropagation(), true);
      }
    },
  };
}
