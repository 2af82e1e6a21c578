// Reads the page's dataLayer, and can keep the app's events out of it.
import { attempt } from "../../../../support/safely.js";
import { wrapPush } from "./browser.js";
import type { AgentOptions } from "./messages.js";
import { plainCopy } from "./plainCopy.js";
import { reportMuted } from "./queues.js";
import { tellEvenIfUnloading } from "./unload.js";

/** Frames may share an array, so the mark that one of them watches it is on the array itself. */
const WATCHED = Symbol.for("avo-inspector dataLayer");

let watched: unknown[] = [];
const reported = new WeakSet<object>();
let layerName = "";

const findLayer = () => [Reflect.get(globalThis, layerName) as unknown].find(Array.isArray);

function isEvent(item: unknown): boolean {
  const { 0: command, event } = Object(item) as Record<string, unknown>;
  return command === "event" || (typeof event === "string" && !/^gtm\.(?!timer)/.test(event));
}

function report(item: unknown): void {
  // A getter of the item may throw, and the page must not see that.
  attempt(() => {
    // Calls of `gtag` are read as GA4's queue.
    if (!isEvent(item) || 0 in (item as object)) return;
    reported.add(item as object);
    const json = JSON.stringify(plainCopy(item));
    tellEvenIfUnloading({ type: "dataLayer", at: Date.now(), url: location.href, json });
  });
}

/** For the items that got into the array without our `push`, as when a page replaces that function. */
export function reportMissedItems(): void {
  watched.filter((item) => !reported.has(item as object)).forEach(report);
}

function reportItems(layer: unknown): void {
  if (!Array.isArray(layer) || WATCHED in layer) return;
  Reflect.defineProperty(layer, WATCHED, {});
  watched = layer;
  reportMissedItems();
  wrapPush(layer, (push, self, items) => (items.forEach(report), Reflect.apply(push, self, items)));
}

export function watchDataLayer({ dataLayerName, reportsDataLayer }: AgentOptions): void {
  layerName = dataLayerName;
  if (!reportsDataLayer) return;
  // The array is not created here, because some pages test whether it exists.
  let current = Reflect.get(globalThis, layerName) as unknown;
  reportItems(current);
  Reflect.defineProperty(globalThis, layerName, {
    configurable: true,
    get: () => current,
    set: (value: unknown) => reportItems((current = value)),
  });
}

/** Gives `undefined` if the page has no dataLayer. */
export const countDataLayerEvents = () => findLayer()?.filter(isEvent).length;

/** Keeps the app's events out of the dataLayer, because Google's hits do not say when they were tracked. */
export function muteDataLayerWhile(isMuted: () => boolean, isLate: () => boolean): void {
  const layer = findLayer();
  if (!layer) return;
  wrapPush(layer, (push, self, items) => {
    if (!isMuted()) return Reflect.apply(push, self, items);
    const events = items.filter(isEvent);
    if (isLate()) reportMuted(layer, events);
    if (isLate() && layer === watched) events.forEach(report);
    return Reflect.apply(
      push,
      self,
      items.filter((item) => !isEvent(item)),
    );
  });
}
