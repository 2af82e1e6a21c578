import { attempt } from "../safely.js";

export type Timer = ReturnType<typeof setTimeout> | undefined;

/** setTimeout fires at once when given more than 2^31 ms. */
const LONGEST_TIMER_MS = 2e9;

/** A timer that does not keep a Node process alive. */
export function later(action: () => void, ms: number): Timer {
  const timer = setTimeout(action, Math.min(ms, LONGEST_TIMER_MS));
  const nodeTimer = timer as { unref?: () => void };
  if (nodeTimer.unref) nodeTimer.unref();
  return timer;
}

export function isHidden(): boolean {
  return typeof document !== "undefined" && document.visibilityState === "hidden";
}

/** Whether a request sent now would be finished by the browser after the page has gone. */
export function canKeepAlive(): boolean | undefined {
  return attempt(
    () => window.navigator.onLine && (!window.Request || "keepalive" in Request.prototype),
  );
}

/** True in a microtask that follows anyone's `pagehide` listener, which may run before ours. */
export function isInPagehide(): boolean | undefined {
  return attempt(() => window.event!.type === "pagehide");
}

/** Adds or removes the listeners, wherever the global object has events. */
export function listen(
  method: "addEventListener" | "removeEventListener",
  listeners: Record<string, () => void>,
): void {
  // Capturing lets the window hear the document's events too.
  attempt(() =>
    Object.keys(listeners).forEach((name) => self[method](name, listeners[name], true)),
  );
}
