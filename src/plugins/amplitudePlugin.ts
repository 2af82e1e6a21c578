import type { Json } from "../support/json.js";
import { inspect, type Inspector } from "./inspect.js";
import { isAmplitudeEvent, isAmplitudeKey, withoutKeys } from "./libraryKeys.js";

export interface AmplitudePlugin {
  name: string;
  type: "enrichment";
  execute<Event extends { event_type: string; event_properties?: object }>(
    event: Event,
  ): Promise<Event>;
}

/** For `amplitude.add(…)`. Amplitude calls no plugin after an opt-out. */
export function amplitudePlugin(inspector: Inspector): AmplitudePlugin {
  return {
    name: "Avo Inspector",
    // The result of a destination could become that of the app's `track`.
    type: "enrichment",
    execute(event) {
      inspect(inspector, "Amplitude", () => {
        if (isAmplitudeEvent(event.event_type)) return undefined;
        const properties = withoutKeys(event.event_properties as Json, isAmplitudeKey);
        return { event: event.event_type, properties };
      });
      return Promise.resolve(event);
    },
  };
}
