import { later } from "../delivery/pageLifecycle.js";
import { log } from "../safely.js";

/** Events wait for a chunk, so one that never arrives must not hold them for good. */
const LOAD_TIMEOUT_MS = 5000;

/** Returns a function that resolves with the loaded tool, or with nothing if it cannot be had. */
export function lazy<T>(name: string, loading: Promise<T>): () => Promise<T | undefined> {
  let tool = new Promise<T | undefined>((resolve) => {
    const timer = later(() => giveUp("timed out"), LOAD_TIMEOUT_MS);

    function giveUp(cause: unknown): void {
      clearTimeout(timer);
      log("warn", name + " could not be loaded, so events go without it.", cause);
      resolve(undefined);
    }

    loading.then((loaded) => {
      clearTimeout(timer);
      resolve(loaded);
      // One that comes late still serves later events.
      tool = loading;
    }, giveUp);
  });
  return () => tool;
}
