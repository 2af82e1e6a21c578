import { listen } from "./browser.js";

/** Whether the page's handlers for being hidden are running. */
export let isHiding = false;
let wasHidden = false;

/**
 * The app's handlers must not run a second time when the page really closes. This must be called
 * before the app starts, because Chromium calls a window's listeners in the order of their adding.
 */
export function preventSecondHiding(): void {
  listen("visibilitychange pagehide", (event) => wasHidden && event.stopImmediatePropagation());
}

export function hide(): void {
  for (const [name, value] of Object.entries({ visibilityState: "hidden", hidden: true }))
    Object.defineProperty(document, name, { value, configurable: true });
  isHiding = true;
  document.dispatchEvent(new Event("visibilitychange", { bubbles: true }));
  dispatchEvent(new PageTransitionEvent("pagehide"));
  [isHiding, wasHidden] = [false, true];
}
