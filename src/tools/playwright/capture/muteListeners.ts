// Many suites have a listener that throws on a page's error or on a failed request. What a page does
// after its test is caused by us, so such a listener must not hear it.
import type { EventEmitter } from "node:events";
import type { BrowserContext, Page } from "@playwright/test";

/** These happen without us too, and Playwright itself listens for them. */
const NEVER_MUTED = ["close", "crash", "page"];

const ours = new WeakSet<object>();

/** Marks a listener of the capture's own. */
export function neverMuted<T extends object>(listener: T): T {
  ours.add(listener);
  return listener;
}

export function muteListeners(subject: Page | BrowserContext): void {
  const emitter = subject as unknown as EventEmitter;
  const emit = emitter.emit.bind(emitter);
  emitter.emit = (name: string, ...args: unknown[]) => {
    if (NEVER_MUTED.includes(name)) return emit(name, ...args);
    for (const listener of emitter.listeners(name)) if (ours.has(listener)) listener(...args);
    // Playwright dismisses a dialog that nobody has heard of.
    return false;
  };
}

export function unmuteListeners(context: BrowserContext): void {
  Reflect.deleteProperty(context, "emit");
}
