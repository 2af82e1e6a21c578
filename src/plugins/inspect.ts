import { log } from "../support/safely.js";

/** A full or a lite inspector. */
export interface Inspector {
  trackSchemaFromEvent(eventName: string, properties?: object): Promise<unknown>;
}

export interface HostEvent {
  event: string;
  properties?: object;
}

/** Inspects the event that `read` finds, if any. Nothing that goes wrong reaches the host. */
export function inspect(
  inspector: Inspector,
  host: string,
  read: () => HostEvent | undefined,
): void {
  try {
    const found = read();
    if (!found) return;
    // It rejects where the user's own onViolation throws, and in tests.
    Promise.resolve(inspector.trackSchemaFromEvent(found.event, found.properties)).catch((error) =>
      log("error", "An event failed its inspection.", error),
    );
  } catch (error) {
    log("warn", "Skipped an unreadable " + host + " event.", error);
  }
}

/** An effect or a hot reload may add a plugin again, which would count each event twice. */
export function isAdded(inspector: Inspector, library: object): boolean {
  const marked = library as { _avoInspector?: Inspector };
  const wasAdded = marked._avoInspector === inspector;
  marked._avoInspector = inspector;
  return wasAdded;
}
