import { attempt } from "../support/safely.js";
import { inspect, type HostEvent, type Inspector } from "./inspect.js";
import { readDataLayerItem } from "./readDataLayerItem.js";

export interface DataLayerOptions {
  /** Default: `"dataLayer"`. */
  dataLayerName?: string;
  eventsToInclude?: string[];
  eventsToExclude?: string[];
  propertiesToInclude?: string[];
  propertiesToExclude?: string[];
}

/**
 * When the plugin stops, it saves the dataLayer's items on the inspector under this prefix, so that
 * the next start can skip them.
 */
const SEEN_PREFIX = "_seenIn:";

function isWanted(name: string, include?: string[], exclude?: string[]): boolean {
  return (
    (!include || !include.length || include.indexOf(name) >= 0) && (exclude || []).indexOf(name) < 0
  );
}

function readItem(item: unknown, options: DataLayerOptions): HostEvent | undefined {
  const found = readDataLayerItem(item, (key) =>
    isWanted(key, options.propertiesToInclude, options.propertiesToExclude),
  );
  return found && isWanted(found.event, options.eventsToInclude, options.eventsToExclude)
    ? found
    : undefined;
}

/** Inspects what the dataLayer holds, and each later push. Returns a function that stops it. */
export function inspectDataLayer(inspector: Inspector, options?: DataLayerOptions): () => void {
  const settings = options || {};
  const name = settings.dataLayerName || "dataLayer";
  const notes = inspector as unknown as Record<string, unknown[] | undefined>;
  let isStopped = false;

  function inspectItem(item: unknown): void {
    if (!isStopped) inspect(inspector, "dataLayer", () => readItem(item, settings));
  }

  // There is no window during server rendering, and a page may have frozen its dataLayer.
  const unwrap = attempt(() => {
    const globals = window as unknown as Record<string, unknown[]>;
    const layer = (globals[name] = globals[name] || []);
    const previous = layer.push;

    function push(this: unknown): number {
      // eslint-disable-next-line prefer-rest-params -- passed on exactly as they came
      const items = arguments as unknown as unknown[];
      // The items are inspected first, so that events keep their order when a tag pushes another
      // event.
      Array.prototype.forEach.call(items, inspectItem);
      return previous.apply(this, items);
    }

    layer.push = push;
    // Items are compared by identity and not by index, because GTM trims a long dataLayer.
    const seen = (notes[SEEN_PREFIX + name] || []).slice();
    layer.slice().forEach((item) => {
      const index = seen.indexOf(item);
      if (index < 0) inspectItem(item);
      else seen.splice(index, 1);
    });

    return () => {
      // A wrapper that was added after ours still calls ours. In that case ours stays, but does
      // nothing.
      if (layer.push === push) layer.push = previous;
      Object.defineProperty(notes, SEEN_PREFIX + name, { value: layer.slice(), writable: true });
    };
  });

  return () => {
    if (unwrap && !isStopped) attempt(unwrap);
    isStopped = true;
  };
}
