import type { Call, Calls } from "./watchCalls.js";
import type { TimerKind, Timers } from "./watchTimers.js";

export interface Drainer {
  /** Makes the libraries send what they hold. Gives the requests that the browser is to report. */
  drain(hasLibrary: boolean): Promise<Call[]>;
  /** Tells the page that it is leaving, for any library whose timers are not known. */
  end(): void;
}

export function createDrainer(timers: Timers, calls: Calls, later: typeof setTimeout): Drainer {
  /** An app may set one timer after another for ever, so there is an end to waiting for them. */
  const [MAX_TURNS, MAX_TURNS_WITHOUT_LIBRARY] = [20, 2];
  const MAX_STEPS = 1000;
  /** Enough for a library's longest chain of promises. */
  const QUIET_MICROTASKS = 1000;
  const LEAVING_MS = 1500;
  const nextTurn = (ms = 0) => new Promise((resolve) => later(resolve, ms));

  /** It ends within the current task, so that a leaving page gets through it. */
  async function runSteps(): Promise<void> {
    for (let steps = 0; steps < MAX_STEPS; steps++) {
      for (let count = 0; count < QUIET_MICROTASKS; count++) await undefined;
      if (!timers.runEarly("step")) return;
    }
  }

  async function settle(turns: number, waitsForReads: boolean): Promise<void> {
    do {
      await runSteps();
      await nextTurn();
    } while (
      timers.has("step")
        ? --turns > 0
        : (waitsForReads && calls.isReading()) || (timers.has("soon") && --turns > 0)
    );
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
  addEventListener("beforeunload", async () => {
    // The navigation may wait for a library's settings, after which its events follow.
    for (let waited = 0; waited < LEAVING_MS; waited += 10) await rescue().then(() => nextTurn(10));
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
