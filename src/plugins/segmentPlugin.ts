import { LIB_VERSION } from "../support/libVersion.js";
import { inspect, type Inspector } from "./inspect.js";

interface SegmentContext {
  event: { event?: string; properties?: object };
}

export interface SegmentPlugin {
  name: string;
  type: "destination";
  version: string;
  isLoaded(): boolean;
  load(): Promise<void>;
  track<Context extends SegmentContext>(context: Context): Context;
}

/** For `analytics.register(…)`. */
export function segmentPlugin(inspector: Inspector): SegmentPlugin {
  return {
    name: "Avo Inspector",
    // Destinations run side by side, and see the event after every enrichment.
    type: "destination",
    version: LIB_VERSION,
    isLoaded: () => true,
    load: () => Promise.resolve(),
    track(context) {
      inspect(inspector, "Segment", () => ({
        event: context.event.event!,
        properties: context.event.properties,
      }));
      return context;
    },
  };
}
