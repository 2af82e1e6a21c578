import { later } from "../delivery/timers.js";
import { log } from "../support/safely.js";

/** Events wait for a chunk, so one that never arrives must not hold them for good. */
export const LOAD_TIMEOUT_MS = 5000;

/** Settles as `work` does or, after `ms`, resolves with what `onTimeout` gives. */
export function within<T>(ms: number, work: Promise<T>, onTimeout: () => T): Promise<T> {
  // Jest's and Vitest's clocks let hours pass before a module can load, so they time nothing out.
  if ("clock" in setTimeout || "_isMockFunction" in setTimeout) return work;
  return new Promise((resolve, reject) => {
    const timer = later(() => resolve(onTimeout()), ms);
    work.then(resolve, reject).then(() => clearTimeout(timer));
  });
}

/**
 * Returns a function that resolves with the loaded tool, or with nothing if it cannot be had.
 * Only such a call starts the time limit: at a Worker's module scope, no timer can.
 */
export function lazy<T>(
  loading: Promise<T | undefined>,
  onFailure: (cause: unknown) => void,
): () => Promise<T | undefined> {
  let outcome: Promise<T | undefined> | undefined;

  function giveUp(cause: unknown): undefined {
    if (!outcome) onFailure(cause);
    outcome = Promise.resolve(undefined);
    return undefined;
  }

  const tool = loading.then((loaded) => {
    // One that comes late still serves later events.
    outcome = loading;
    return loaded;
  }, giveUp);
  return () => outcome || within(LOAD_TIMEOUT_MS, tool, () => giveUp("timed out"));
}

export function warnOfLoad(name: string, cause: unknown): void {
  log("warn", name + " could not be loaded, so events go without it.", cause);
}
