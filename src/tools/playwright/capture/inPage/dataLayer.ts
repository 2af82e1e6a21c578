// Reads the page's dataLayer, and can keep the app's events out of it.
import { attempt } from "../../../../support/safely.js";
import { tell } from "./browser.js";
import type { AgentOptions } from "./messages.js";
import { isUnloading, tellLater } from "./unload.js";

const MAX_DEPTH = 20;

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

/** Items often have DOM elements and cycles, which JSON cannot express. */
function plainCopy(value: unknown, parents: unknown[]): unknown {
  if (typeof value === "bigint") return String(value);
  if (typeof value !== "object" || !value || value instanceof Date) return value;
  if (value instanceof Node || parents.includes(value) || parents.length > MAX_DEPTH) return {};
  const copy = (child: unknown) => plainCopy(child, [...parents, value]);
  if (Array.isArray(value)) return value.map(copy);
  return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, copy(child)]));
}

function report(item: unknown): void {
  // A getter of the item may throw, and the page must not see that.
  attempt(() => {
    if (!isEvent(item)) return;
    reported.add(item as object);
    const json = JSON.stringify(plainCopy(item, []));
    const send = isUnloading() && self === top ? tellLater : tell;
    void send({ type: "dataLayer", at: Date.now(), url: location.href, json });
  });
}

function wrapPush(layer: unknown[], select: (items: unknown[]) => unknown[]): void {
  const value = new Proxy(layer.push, {
    apply: (push, self, items) => Reflect.apply(push, self, select(items)) as number,
  });
  Reflect.defineProperty(layer, "push", { value, writable: true, configurable: true });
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
  wrapPush(layer, (items) => (items.forEach(report), items));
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
  wrapPush(layer, (items) => {
    if (!isMuted()) return items;
    if (layer === watched && isLate()) items.forEach(report);
    return items.filter((item) => !isEvent(item));
  });
}
