import type { Tell } from "./messages.js";

export interface DataLayer {
  /** Gives `undefined` if the page has no dataLayer. */
  countEvents(): number | undefined;
  /** Keeps the app's events out of the dataLayer, because Google's hits do not say when they were tracked. */
  setMuted(isMuted: boolean): void;
}

/** With `tell`, it reports every item that the dataLayer gets. */
export function watchDataLayer(name: string, tell?: Tell): DataLayer {
  const MAX_DEPTH = 20;
  const find = () => [Reflect.get(globalThis, name) as unknown].find(Array.isArray);
  const watched = new WeakSet<object>();
  const reported = new WeakSet<object>();
  let isMuted = false;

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
    try {
      if (!isEvent(item)) return;
      reported.add(item as object);
      const json = JSON.stringify(plainCopy(item, []));
      void tell!({ type: "dataLayer", at: Date.now(), url: location.href, json });
    } catch {
      // A getter of the item has thrown, and the page must not see that.
    }
  }

  function wrapPush(layer: unknown[], select: (items: unknown[]) => unknown[]): void {
    const value = new Proxy(layer.push, {
      apply: (push, self, items) => Reflect.apply(push, self, select(items)) as number,
    });
    Reflect.defineProperty(layer, "push", { value, writable: true, configurable: true });
  }

  function watch(layer: unknown): void {
    if (!Array.isArray(layer) || watched.has(layer)) return;
    watched.add(layer);
    // A page may replace the array with a copy.
    layer.filter((item) => !reported.has(item as object)).forEach(report);
    wrapPush(layer, (items) => (items.forEach(report), items));
  }

  if (tell) {
    // The array is not created here, because some pages test whether it exists.
    let current = Reflect.get(globalThis, name) as unknown;
    watch(current);
    Reflect.defineProperty(globalThis, name, {
      configurable: true,
      get: () => current,
      set: (value: unknown) => watch((current = value)),
    });
  }

  return {
    countEvents: () => find()?.filter(isEvent).length,
    setMuted(value) {
      const layer = find();
      isMuted = value;
      if (layer) wrapPush(layer, (items) => items.filter((item) => !isMuted || !isEvent(item)));
    },
  };
}
