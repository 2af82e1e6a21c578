import type { Json } from "../support/json.js";
import { log } from "../support/safely.js";
import { inspect, isAdded, type Inspector } from "./inspect.js";
import { isPostHogEvent, isPostHogKey, withoutKeys } from "./libraryKeys.js";

interface PostHog {
  on(
    name: "eventCaptured",
    listener: (captured: { event: string; properties: Json }) => void,
  ): unknown;
}

/** PostHog announces an event after the app's `before_send`, and only if the visitor has not opted out. */
export function posthogPlugin(inspector: Inspector, posthog: PostHog): void {
  try {
    if (isAdded(inspector, posthog)) return;
    posthog.on("eventCaptured", (captured) =>
      inspect(inspector, "PostHog", () => {
        const { event, properties } = captured;
        if (isPostHogEvent(event, properties)) return undefined;
        return { event, properties: withoutKeys(properties, isPostHogKey) };
      }),
    );
  } catch (error) {
    log("warn", "posthogPlugin needs a PostHog instance.", error);
  }
}
