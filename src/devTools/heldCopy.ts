// Lazy: a crash copy of the events that wait for a spec or for encryption, and so are in no queue yet.
import { createCrashCopy } from "../delivery/crashCopy.js";
import type { Entry } from "../delivery/eventQueue.js";
import { isHidden, listen } from "../delivery/pageLifecycle.js";
import { removeWritten } from "../delivery/queueStore.js";
import { later, type Timer } from "../delivery/timers.js";
import type { Settings } from "../support/settings.js";

/** A late timer still saves within a second. */
const SAVE_MS = 800;

/** Gives a function that adds an entry to the copy, and that gives a function to take it out again. */
export function createHeldCopy(settings: Settings, local: Storage) {
  const entries: Entry[] = [];
  const copy = createCrashCopy(
    settings,
    local,
    () => entries,
    (key) => removeWritten(entries, key),
  );
  // A hidden page can be killed without notice.
  const listeners = { visibilitychange: () => isHidden() && copy.save() };
  let timer: Timer;

  function save(): void {
    timer = undefined;
    if (!entries.length) return;
    copy.save();
    planSave();
  }

  function planSave(): void {
    // By way of a microtask, so that a test which runs all of its fake timers comes to an end.
    timer ??= later(() => Promise.resolve().then(save), SAVE_MS);
  }

  /** Gives `false` if the lease has ended, so that the stored copy is now the only one. */
  function remove(entry: Entry): boolean {
    copy.withdraw();
    const index = entries.indexOf(entry);
    if (index >= 0) entries.splice(index, 1);
    if (!entries.length) {
      timer = void clearTimeout(timer);
      listen("removeEventListener", listeners);
    }
    return index >= 0;
  }

  return (entry: Entry) => {
    if (entries.push(entry) === 1) listen("addEventListener", listeners);
    planSave();
    return () => remove(entry);
  };
}
