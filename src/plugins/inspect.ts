import { log } from "../safely.js";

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
    // It rejects only where the user's own onViolation throws.
    Promise.resolve(inspector.trackSchemaFromEvent(found.event, found.properties)).catch((error) =>
      log("error", "onViolation threw.", error),
    );
  } catch (error) {
    log("warn", "Skipped an unreadable " + host + " event.", error);
  }
}
