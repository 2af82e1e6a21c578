import { decodeSnowplow } from "./decodeSnowplow.js";
import { inspect, type HostEvent, type Inspector } from "./inspect.js";

export interface SnowplowPluginOptions {
  /** With `false`, events go without their `$entities`. */
  entities?: boolean;
}

export interface SnowplowPlugin {
  afterTrack(payload: Record<string, unknown>): void;
}

/**
 * With Do Not Track or its opt-out cookie, the browser tracker drops an event but still calls
 * plugins. The only sign is that the payload lacks the fields that the tracker reads from the page
 * and from cookies.
 */
function isOptedOut({ tv, vp, ds, duid }: Record<string, unknown>): boolean {
  return /^js-/.test(tv as string) && !vp && !ds && !duid;
}

/** For a Snowplow tracker's `plugins` list. */
export function snowplowPlugin(
  inspector: Inspector,
  options?: SnowplowPluginOptions,
): SnowplowPlugin {
  const withEntities = !options || options.entities !== false;

  function read(payload: Record<string, unknown>): HostEvent | undefined {
    const found = isOptedOut(payload) ? undefined : decodeSnowplow(payload, withEntities);
    // The key is non-enumerable, so `trackingPlan` finds it, but the parser does not and it is not
    // sent.
    if (found) Object.defineProperty(found.properties, "$iglu", { value: found.iglu });
    return found;
  }

  // At this hook the payload is final, and is already in the tracker's own queue.
  return { afterTrack: (payload) => inspect(inspector, "Snowplow", () => read(payload)) };
}
