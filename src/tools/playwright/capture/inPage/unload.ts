// No message gets out of a page that unloads, so the tab's next page of that origin passes them on.
import { attempt, ignore } from "../../../../support/safely.js";
import { readNow, type RequestWithBody } from "./bodies.js";
import { listen, realFetch, tell } from "./browser.js";
import type { AgentOptions, PageMessage } from "./messages.js";

const KEY = "avo-inspector unload";

// These are documents and not flags, because a popup's first page inherits the window, and with it
// this script, from its blank document.
let leavingDocument: unknown;
let unloadingDocument: unknown;

export const isUnloading = () => document === unloadingDocument;

const readSaved = () => JSON.parse(sessionStorage.getItem(KEY) ?? "[]") as PageMessage[];

function tellLater(message: PageMessage): void {
  // A sandboxed frame has no storage.
  attempt(() => sessionStorage.setItem(KEY, JSON.stringify([...readSaved(), message])));
}

export function tellEvenIfUnloading(message: PageMessage): void {
  if (isUnloading() && self === top) tellLater(message);
  else void tell(message);
}

function tellSaved(): void {
  leavingDocument = unloadingDocument = undefined;
  attempt(() => {
    readSaved().forEach(tell);
    sessionStorage.removeItem(KEY);
  });
}

function noteUnloading({ type, target, isTrusted }: Event): void {
  // A browser may hide the page before it fires `pagehide`.
  const isHiddenToLeave = target === leavingDocument && document.hidden;
  if (isTrusted && (type === "pagehide" || isHiddenToLeave)) unloadingDocument = target;
  // The navigation was cancelled, and the page was hidden for another reason.
  else if (!document.hidden) leavingDocument = unloadingDocument = undefined;
}

export function watchUnload(): void {
  // The first use of storage takes several milliseconds, and a tab's first page has nothing to report.
  const { activation } = (Reflect.get(globalThis, "navigation") ?? {}) as {
    activation?: { from: unknown };
  };
  const isFirstPage = !!activation && !activation.from && history.length <= 2;
  if (!isFirstPage && location.protocol !== "about:") tellSaved();
  listen<PageTransitionEvent>("pageshow", ({ persisted }) => persisted && tellSaved());
  listen("beforeunload", () => void (leavingDocument = document));
  listen("pagehide visibilitychange", noteUnloading);
}

/**
 * Saves a request during unload that the browser would not report. Chromium loses one that needs a
 * CORS preflight, and without CDP all are lost. Returns whether to block it.
 */
export function takeUnloadRequest(request: RequestWithBody, options: AgentOptions): boolean {
  const { hasCdp, blocks, vendorUrls } = options;
  if (hasCdp && (!request.hasHeaders || request.url.startsWith(`${origin}/`))) return false;
  const isBlocked = blocks && new RegExp(vendorUrls).test(request.url);
  if (isBlocked && hasCdp) {
    // It will not reach the vendor, so it does not need the headers that cause the preflight.
    const { method, body } = request as RequestInit;
    realFetch(request.url, { method, body, keepalive: true, mode: "no-cors" }).catch(ignore);
  } else tellLater({ type: "unreported", request: readNow(request) });
  return isBlocked;
}
