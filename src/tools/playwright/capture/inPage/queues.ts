// Reports the calls in the queues of vendors' snippets, and what became of each vendor's script.
// A queue is looked for whenever something has happened, because a trap on `window` would make its
// name seem to be defined. Once it is found, each call is reported as it is made.
import { attempt } from "../../../../support/safely.js";
import { documentId, listen, realNow, wrap, wrapPush } from "./browser.js";
import type { AgentOptions, QueueMessage, QueueRow, ScriptState } from "./messages.js";
import { plainCopy } from "./plainCopy.js";
import { tellEvenIfUnloading } from "./unload.js";

/** Consent managers keep a script from loading by giving it another type. */
const RUNS = /^(|module|.*(java|ecma)script)$/i;
/** Frames may share an array, so the mark that one of them watches it is on the array itself. */
const WATCHED = Symbol.for("avo-inspector queue");

interface Watch {
  row: QueueRow;
  scriptPattern: RegExp;
  arrays: Map<string, unknown[]>;
  scripts: Map<string, ScriptState>;
  wrappedEntry?: unknown;
  callCount: number;
  /** The state that was last reported. */
  reported: string;
}

let watches: Watch[] = [];
const scriptUrls = new Set<string>();
const seen = new WeakSet<object>();
/** A call that is found in a queue was made after this time, by the real clock. */
let lastSearchAt = 0;

const find = (path: string) =>
  attempt(() =>
    path.split(".").reduce<unknown>((owner, key) => Reflect.get(Object(owner), key), self),
  );

const spellNaN = (_: string, value: unknown) => (Number.isNaN(value) ? "NaN" : value);

function report(watch: Watch, found: [string, unknown][], at: number, isMuted?: boolean): void {
  const { row, arrays, scripts } = watch;
  const isTakenOver = Array.from(arrays).some(([path, array]) => find(path) !== array);
  const state = { scripts: Array.from(scripts), isTakenOver };
  const isNew = JSON.stringify(state) !== watch.reported;
  watch.callCount += found.length;
  if (!found.length && (!isNew || !(watch.callCount || scripts.size))) return;
  watch.reported = JSON.stringify(state);
  const page = { url: location.href, title: document.title, referrer: document.referrer };
  const { flagPrefix } = row;
  const flags = flagPrefix
    ? Object.keys(self).filter(
        (name) => name.startsWith(flagPrefix) && Reflect.get(self, name) === true,
      )
    : undefined;
  const calls: QueueMessage["calls"] = found.flatMap(([array, item]) => {
    // A getter of the item may throw, and the page must not see that.
    const json = attempt(() =>
      JSON.stringify(plainCopy(item), row.sendsText ? spellNaN : undefined),
    );
    return json ? { array, json, page, flags, at, isMuted } : [];
  });
  tellEvenIfUnloading({
    type: "queue",
    source: row.source,
    documentId,
    now: Date.now(),
    ...state,
    calls,
  });
}

function takeNewItems(watch: Watch): [string, unknown][] {
  const found: [string, unknown][] = [];
  for (const path of watch.row.arrays) {
    const array = find(path);
    // A library that has taken over may have arrays of its own at these paths.
    const mayBeStub = !watch.arrays.has(path) || !!watch.row.entry;
    if (mayBeStub && Array.isArray(array) && !(WATCHED in array)) {
      Reflect.defineProperty(array, WATCHED, {});
      watch.arrays.set(path, array);
      wrapPush(array, (push, self, items) => {
        search(timeOfLastSearch(), [watch]);
        const result = Reflect.apply(push, self, items);
        search(Date.now(), [watch]);
        return result;
      });
    }
    for (const item of watch.arrays.get(path) ?? []) {
      if (Object(item) !== item || seen.has(item as object)) continue;
      seen.add(item as object);
      found.push([path, item]);
    }
  }
  return found;
}

/** A script that has taken over may still send nothing, so the calls that it gets are reported too. */
function wrapEntry(watch: Watch): void {
  const { entry, arrays } = watch.row;
  if (!entry || !watch.scripts.size || find(entry) === watch.wrappedEntry) return;
  if (typeof find(entry) !== "function") return;
  wrap(globalThis, entry, (target, self, args) => {
    search(timeOfLastSearch(), [watch]);
    const before = watch.callCount;
    const result = Reflect.apply(target, self, args);
    search(Date.now(), [watch]);
    if (watch.callCount === before) report(watch, [[arrays[0], args]], Date.now());
    return result;
  });
  watch.wrappedEntry = find(entry);
}

function search(at: number, searched: Watch[]): void {
  noteNewScripts();
  for (const watch of searched) {
    report(watch, takeNewItems(watch), at);
    wrapEntry(watch);
  }
}

/** A page may have hundreds of scripts, so each URL is matched only once. */
function noteNewScripts(): void {
  for (const { src, type } of document.scripts) {
    if (scriptUrls.has(src) || !RUNS.test(type)) continue;
    scriptUrls.add(src);
    for (const watch of watches) noteScript(watch, src);
  }
}

function noteScript({ scriptPattern, scripts }: Watch, url: string, state?: ScriptState): void {
  const known = scripts.get(url);
  if (known !== "refused" && url && (known || scriptPattern.test(url)))
    scripts.set(url, state ?? known ?? "loading");
}

/** By the page's clock, which may have been set since. */
const timeOfLastSearch = () => Date.now() - (realNow() - lastSearchAt);

export function searchQueues(): void {
  search(timeOfLastSearch(), watches);
  lastSearchAt = realNow();
}

/** For the events that are kept out of an array while time is skipped. */
export function reportMuted(array: unknown[], items: unknown[]): void {
  for (const watch of watches)
    for (const [path, each] of watch.arrays)
      if (each === array)
        report(
          watch,
          items.map((item) => [path, item]),
          Date.now(),
          true,
        );
}

export function watchQueues({ queues }: AgentOptions): void {
  watches = queues.map((row) => ({
    row,
    scriptPattern: RegExp(row.script),
    arrays: new Map(),
    scripts: new Map(),
    callCount: 0,
    reported: "",
  }));
  lastSearchAt = realNow();
  function onScript(url: string, state: ScriptState): void {
    for (const watch of watches) noteScript(watch, url, state);
    searchQueues();
  }
  function onEnd({ type, target }: Event): void {
    if (target instanceof HTMLScriptElement)
      onScript(target.src, type === "load" ? "loaded" : "failed");
  }
  listen("error", onEnd);
  // The `load` of an element does not reach the window.
  document.addEventListener("load", onEnd, true);
  listen<SecurityPolicyViolationEvent>("securitypolicyviolation", ({ blockedURI, disposition }) => {
    if (disposition === "enforce") onScript(blockedURI, "refused");
  });
  listen("DOMContentLoaded load pointerdown keydown click popstate", searchQueues);
  wrap(History.prototype, "pushState replaceState", (target, history, args) => {
    searchQueues();
    return Reflect.apply(target, history, args);
  });
}
