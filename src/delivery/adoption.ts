// What is taken over: the stored queues that have no owner, and the one that 3.x left.
import { attempt } from "../safely.js";
import type { Settings } from "../settings.js";
import { isContainer } from "../typeOf.js";
import type { AvoStorage } from "./AvoStorage.js";
import { isLeased, noteAdoption } from "./lease.js";
import { ID_LENGTH, type QueueStore } from "./queueStore.js";
import { later } from "./timers.js";

/** Where 3.x keeps its queue: a bare array. */
const LEGACY_KEY = "AvoInspectorEvents";
/** Where the number stands in `{"leaseEnd":…`. */
const LEASE_OFFSET = 12;
/** Other tabs may see a removed key for a moment longer. */
const LOCK_MS = 500;

/** Gives whether there were other queues, owned or not. Throws where storage is denied. */
export function adoptQueues(
  settings: Settings,
  local: Storage,
  storage: AvoStorage,
  store: QueueStore,
  onEvent: (event: unknown) => void,
): boolean {
  const { locks } = window.navigator;
  const { prefix } = store;

  function isQueue(key: string): boolean {
    const hasOurForm =
      key.indexOf(prefix) === 0 && key.slice(prefix.length + ID_LENGTH) === settings.suffix;
    return hasOurForm || key === LEGACY_KEY + settings.suffix;
  }

  /** Without parsing a text that may be a megabyte long. */
  function isOwned(key: string): boolean {
    return isLeased(parseInt(String(local.getItem(key)).slice(LEASE_OFFSET)));
  }

  function takeOver(key: string): void {
    const found = attempt(() => JSON.parse(local.getItem(key)!) as { events?: unknown });
    const events = found && (found.events || found);
    local.removeItem(key);
    if (settings.isDiscarded) return;
    noteAdoption(storage);
    if (Array.isArray(events)) events.filter(isContainer).forEach(onEvent);
    store.save();
  }

  const keys = store.otherKeys().filter(isQueue).sort();
  keys.forEach((key) => {
    if (isOwned(key)) return;
    if (!locks || settings.isDiscarded) return takeOver(key);
    // The lock decides between two adopters. An earlier release holds it in place of a lease.
    locks
      .request(key, { ifAvailable: true }, (lock) => {
        if (!lock || isOwned(key) || !store.review()) return;
        takeOver(key);
        return new Promise<void>((release) => later(release, LOCK_MS));
      })
      .catch(() => {});
  });
  return keys.length > 0;
}
