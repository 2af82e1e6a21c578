// The entry of the script that runs first in every frame. The build makes one file of this folder.
import { answer } from "./agent.js";
import { rememberBlobs } from "./bodies.js";
import { listen, tell, wrap } from "./browser.js";
import { watchCalls } from "./calls.js";
import { cancelNavigations, watchSharedWorkers } from "./cutOff.js";
import { watchDataLayer } from "./dataLayer.js";
import { preventSecondHiding } from "./hide.js";
import { hideAutomation } from "./hideAutomation.js";
import { AGENT_KEY, type AgentOptions } from "./messages.js";
import { watchQueues } from "./queues.js";
import { watchReads } from "./reads.js";
import { reportWhileLeaving } from "./reportWhileLeaving.js";
import { watchTimers } from "./timers.js";
import { watchUnload } from "./unload.js";
import { watchInput } from "./watchInput.js";

/** Listening for Playwright's own event would stop it from dismissing dialogs. */
function watchDialogs(): void {
  wrap(globalThis, "alert confirm prompt", (open, self, args) => {
    void tell({ type: "dialog", isOpen: true });
    queueMicrotask(() => void tell({ type: "dialog", isOpen: false }));
    return Reflect.apply(open, self, args);
  });
}

/** Keeps a popup that closes itself open until its libraries have sent their events. */
function delayClose(): void {
  wrap(globalThis, "close", (close) => {
    // A browser closes only such windows, and a page may go on to a fallback if it seems to be open.
    if (opener || history.length === 1) {
      Reflect.defineProperty(globalThis, "closed", { value: true });
      cancelNavigations();
    }
    void tell({ type: "closing" }).then(() => Reflect.apply(close, self, []));
  });
}

export function start(options: AgentOptions): void {
  if (options.hidesAutomation) hideAutomation();
  // A context may be captured more than once.
  if (Symbol.for(AGENT_KEY) in globalThis) return;
  Reflect.set(globalThis, Symbol.for(AGENT_KEY), answer);
  if (!options.hasCdp) rememberBlobs();
  // A new tab's empty page has nothing to send, and these listeners would slow its first navigation.
  // The empty page of a popup or a frame needs them, because the next page may inherit its window.
  if (location.href !== "about:blank" || self !== top || opener) {
    watchUnload();
    preventSecondHiding();
    listen("beforeunload", reportWhileLeaving);
  }
  watchSharedWorkers();
  watchCalls(options);
  watchTimers();
  watchReads();
  watchDataLayer(options);
  watchInput();
  watchQueues(options);
  watchDialogs();
  if (self === top) delayClose();
}
