import { later } from "../delivery/timers.js";
import { log } from "../support/safely.js";

/** Events wait for a lazy chunk, so a chunk that never arrives must not delay them for ever. */
export const LOAD_TIMEOUT_MS = 5000;

/** Settles as `work` does or, after `ms`, resolves with what `onTimeout` gives. */
export function within<T>(ms: number, work: Promise<T>, onTimeout: () => T): Promise<T> {
  // Jest's and Vitest's fake clocks can skip hours before a module has loaded, so there is no time
  // limit under them.
  if ("clock" in setTimeout || "_isMockFunction" in setTimeout) return work;
  return new Promise((resolve, reject) => {
    const timer = later(() => resolve(onTimeout()), ms);
    work.then(resolve, reject).then(() => clearTimeout(timer));
  });
}

/**
 * Returns a function that resolves with the loaded tool, or with `undefined` if it failed to load.
 * The time limit starts only when that function is called, because a Worker allows no timer at
 * module scope.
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
    // A chunk that arrives after the time limit is still used for later events.
    outcome = loading;
    return loaded;
  }, giveUp);
  return () => outcome || within(LOAD_TIMEOUT_MS, tool, () => giveUp("timed out"));
}

export function warnOfLoad(name: string, cause: unknown): void {
  log("warn", name + " could not be loaded, so events go without it.", cause);
}
