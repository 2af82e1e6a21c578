import type { Json } from "../support/json.js";
import { log } from "../support/safely.js";
import { inspect, isAdded, type Inspector } from "./inspect.js";
import { isMixpanelEvent, isMixpanelKey, withoutKeys } from "./libraryKeys.js";

interface Mixpanel {
  track(...args: never[]): unknown;
}

/**
 * `track` returns the event that it has queued, and nothing after an opt-out. Mixpanel's hooks would not
 * do: setting one replaces the app's own, and the one for sending runs again for each retry.
 */
export function mixpanelPlugin(inspector: Inspector, mixpanel: Mixpanel): void {
  const track = mixpanel && mixpanel.track;
  // The snippet's stub is a list, which the library replaces.
  if (!track || Array.isArray(mixpanel))
    return log("warn", "Call mixpanelPlugin once Mixpanel has loaded, as in its loaded callback.");
  if (isAdded(inspector, mixpanel)) return;

  mixpanel.track = function (this: unknown) {
    // eslint-disable-next-line prefer-rest-params -- passed on exactly as they came
    const queued = track.apply(this, arguments as unknown as never[]) as {
      event: string;
      properties: Json;
    };
    inspect(inspector, "Mixpanel", () => {
      if (!queued || isMixpanelEvent(queued.event)) return undefined;
      return { event: queued.event, properties: withoutKeys(queued.properties, isMixpanelKey) };
    });
    return queued;
  };
}
