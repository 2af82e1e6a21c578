import { decodeSnowplow } from "./decodeSnowplow.js";
import { inspect, type Inspector } from "./inspect.js";

export interface SnowplowPluginOptions {
  /** With `false`, events go without their `$entities`. */
  entities?: boolean;
}

export interface SnowplowPlugin {
  afterTrack(payload: Record<string, unknown>): void;
}

/** For a Snowplow tracker's `plugins` list. */
export function snowplowPlugin(
  inspector: Inspector,
  options?: SnowplowPluginOptions,
): SnowplowPlugin {
  const withEntities = !options || options.entities !== false;
  return {
    // By then the payload is final, and with the tracker's own queue.
    afterTrack: (payload) =>
      inspect(inspector, "Snowplow", () => decodeSnowplow(payload, withEntities)),
  };
}
