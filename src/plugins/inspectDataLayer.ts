import { attempt } from "../safely.js";
import { inspect, type HostEvent, type Inspector } from "./inspect.js";

/** Google's own bookkeeping. */
const INTERNAL_KEY = /^(event(Callback|Timeout)?$|gtm\.|gtag\.|(firebase|ga|google)?_)/;

export interface DataLayerOptions {
  /** Default: `"dataLayer"`. */
  dataLayerName?: string;
  eventsToInclude?: string[];
  eventsToExclude?: string[];
  propertiesToInclude?: string[];
  propertiesToExclude?: string[];
}

type Json = Record<string, unknown>;

function isWanted(name: string, include?: string[], exclude?: string[]): boolean {
  return (
    (!include || !include.length || include.indexOf(name) >= 0) && (exclude || []).indexOf(name) < 0
  );
}

function readItem(item: Json, options: DataLayerOptions): HostEvent | undefined {
  // gtag() pushes its `arguments`. A real array is a command for GTM, not an event.
  const isGtag = item && !Array.isArray(item) && item[0] === "event";
  const event = isGtag ? item[1] : item && item.event;
  if (typeof event !== "string" || /^(gtm\.|$)/.test(event)) return undefined;
  if (!isWanted(event, options.eventsToInclude, options.eventsToExclude)) return undefined;

  const source = (isGtag ? item[2] : item) as Json;
  const properties = Object.create(null) as Json;
  Object.keys((typeof source === "object" && source) || {}).forEach((key) => {
    if (
      INTERNAL_KEY.test(key) ||
      !isWanted(key, options.propertiesToInclude, options.propertiesToExclude)
    )
      return;
    // Read by the parser, which copes with a getter that throws.
    Object.defineProperty(properties, key, { enumerable: true, get: () => source[key] });
  });
  return { event, properties };
}

/** Inspects what the dataLayer holds, and each later push. Returns a function that stops it. */
export function inspectDataLayer(inspector: Inspector, options?: DataLayerOptions): () => void {
  const settings = options || {};
  const name = settings.dataLayerName || "dataLayer";
  let isStopped = false;
  const inspectItem = (item: unknown) =>
    isStopped || inspect(inspector, "dataLayer", () => readItem(item as Json, settings));

  // There is no window during server rendering, and a page may have frozen its dataLayer.
  const unwrap = attempt(() => {
    const globals = window as unknown as Record<string, unknown[]>;
    const layer = (globals[name] = globals[name] || []);
    const previous = layer.push;
    const held = layer.slice();

    function push(this: unknown): number {
      // eslint-disable-next-line prefer-rest-params -- passed on exactly as they came
      const items = arguments as unknown as unknown[];
      // First, so that events keep their order when a tag pushes another.
      Array.prototype.forEach.call(items, inspectItem);
      return previous.apply(this, items);
    }

    layer.push = push;
    held.forEach(inspectItem);
    // A wrapper that came after ours still calls it, so then ours stays and only goes quiet.
    return () => layer.push === push && (layer.push = previous);
  });

  return () => {
    isStopped = true;
    if (unwrap) attempt(unwrap);
  };
}
