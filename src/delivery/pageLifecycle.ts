// Is the page leaving: every browser quirk.
import { attempt } from "../support/safely.js";
import { attemptOutsideZone } from "./timers.js";

export function isPage(): boolean {
  return typeof document !== "undefined";
}

/** A hidden page can be killed without notice. */
export function isHidden(): boolean {
  return document.visibilityState === "hidden";
}

/** Whether a request sent now would be finished by the browser after the page has gone. */
export function canKeepAlive(): boolean | undefined {
  return attempt(() => navigator.onLine && "keepalive" in Request.prototype);
}

/**
 * Chromium rejects a dying page's requests, though it goes on to send the keepalive ones. We hear
 * of it after anyone's `pagehide` listener or, in a window that closed itself, before them all.
 */
export function isBeingTornDown(hasHeardPagehide: boolean): boolean | undefined {
  return attempt(() => window.closed || (!hasHeardPagehide && window.event!.type === "pagehide"));
}

/** Adds or removes the listeners, wherever the global object has events. */
export function listen(
  method: "addEventListener" | "removeEventListener",
  listeners: Record<string, () => void>,
): void {
  // Capturing lets the window hear the document's events too.
  attemptOutsideZone(() =>
    Object.keys(listeners).forEach((name) => self[method](name, listeners[name], true)),
  );
}
