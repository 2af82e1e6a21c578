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
 * Under Do Not Track or its opt-out cookie, the browser tracker drops an event, yet calls plugins.
 * It shows only in that the payload has none of what the tracker reads from the page and cookies.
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
    // Unlisted, so that `trackingPlan` finds it, and the parser and so the wire do not.
    if (found) Object.defineProperty(found.properties, "$iglu", { value: found.iglu });
    return found;
  }

  // By then the payload is final, and with the tracker's own queue.
  return { afterTrack: (payload) => inspect(inspector, "Snowplow", () => read(payload)) };
}
