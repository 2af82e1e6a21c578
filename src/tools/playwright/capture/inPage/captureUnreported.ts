import type { ScriptRequest, Tell } from "./messages.js";
import type { BodyReader, RequestWithBody } from "./readBodies.js";

/**
 * Reports the requests that the browser may not. Chromium loses a request during unload if it needs a
 * CORS preflight. Without CDP, all requests during unload are lost, and any other may lack its body.
 * Returns a function that takes each request, and says whether to block it.
 */
export function captureUnreported(
  tell: Tell,
  bodies: BodyReader,
  hasCdp: boolean,
  blockedUrls: RegExp | undefined,
): (request: RequestWithBody) => boolean {
  /** No message gets out of a page that unloads, so the tab's next page of that origin reports them. */
  const KEY = "avo-inspector unload";
  const send = fetch.bind(globalThis);
  // These are documents and not flags, because a popup's first page inherits the window, and with it
  // this script, from its blank document.
  let leavingDocument: unknown;
  let unloadingDocument: unknown;

  function exchange(change: (saved: ScriptRequest[]) => ScriptRequest[]): void {
    try {
      const next = change(JSON.parse(sessionStorage.getItem(KEY) ?? "[]") as ScriptRequest[]);
      if (next.length) sessionStorage.setItem(KEY, JSON.stringify(next));
      else sessionStorage.removeItem(KEY);
    } catch {
      // A sandboxed frame has no storage.
    }
  }
  function reportSaved(): void {
    leavingDocument = unloadingDocument = undefined;
    exchange((saved) => (saved.forEach((request) => tell({ type: "unreported", request })), []));
  }
  // The first use of storage takes several milliseconds, and a tab's first page has nothing to report.
  const { activation } = (Reflect.get(globalThis, "navigation") ?? {}) as {
    activation?: { from: unknown };
  };
  const isFirstPage = !!activation && !activation.from && history.length <= 2;
  if (!isFirstPage && location.protocol !== "about:") reportSaved();
  function noteUnloading({ type, target, isTrusted }: Event): void {
    // A browser may hide the page before it fires `pagehide`.
    const isHiddenToLeave = target === leavingDocument && document.hidden;
    if (isTrusted && (type === "pagehide" || isHiddenToLeave)) unloadingDocument = target;
    // The navigation was cancelled, and the page was hidden for another reason.
    else if (!document.hidden) leavingDocument = unloadingDocument = undefined;
  }
  addEventListener("pageshow", ({ persisted }) => persisted && reportSaved(), true);
  addEventListener("beforeunload", () => void (leavingDocument = document));
  addEventListener("pagehide", noteUnloading, true);
  addEventListener("visibilitychange", noteUnloading, true);

  async function reportBody(request: RequestWithBody): Promise<void> {
    const read = await bodies.read(request);
    if (read.bytes) await tell({ type: "unreported", request: read });
  }

  return (request) => {
    if (hasCdp && (!request.hasHeaders || request.url.startsWith(`${origin}/`))) return false;
    const isUnloading = document === unloadingDocument;
    const isBlocked = isUnloading && !!blockedUrls?.test(request.url);
    if (isBlocked && hasCdp) {
      // It will not reach the vendor, so it does not need the headers that cause the preflight.
      const { method, body } = request as RequestInit;
      send(request.url, { method, body, keepalive: true, mode: "no-cors" }).catch(() => undefined);
    } else if (isUnloading) exchange((saved) => [...saved, bodies.readNow(request)]);
    else if (!hasCdp) void reportBody(request);
    return isBlocked;
  };
}
