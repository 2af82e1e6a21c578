import type { ScriptRequest, Tell } from "./messages.js";
import type { BodyReader, RequestWithBody } from "./readBodies.js";

/**
 * Reports the requests that the browser may not. Chromium loses a request during unload if it needs a
 * CORS preflight. Without CDP, all requests during unload are lost, and so is the content of a Blob.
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
  let [hasBegunToLeave, isUnloading] = [false, false];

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
    hasBegunToLeave = isUnloading = false;
    exchange((saved) => (saved.forEach((request) => tell({ type: "unreported", request })), []));
  }
  // The first use of storage takes several milliseconds, and a tab's first page has nothing to report.
  const { activation } = (Reflect.get(globalThis, "navigation") ?? {}) as {
    activation?: { from: unknown };
  };
  const isFirstPage = !!activation && !activation.from && history.length <= 2;
  if (!isFirstPage && location.protocol !== "about:") reportSaved();
  addEventListener("pageshow", ({ persisted }) => persisted && reportSaved(), true);
  addEventListener("beforeunload", () => void (hasBegunToLeave = true));
  addEventListener("pagehide", ({ isTrusted }) => (isUnloading ||= isTrusted), true);

  return (request) => {
    if (hasCdp && (!request.hasHeaders || request.url.startsWith(`${origin}/`))) return false;
    // A browser may hide the page before it fires `pagehide`.
    const isHidden = Reflect.get(Document.prototype, "hidden", document);
    const isLeaving = isUnloading || (hasBegunToLeave && isHidden);
    const isBlocked = isLeaving && !!blockedUrls?.test(request.url);
    if (isBlocked && hasCdp) {
      // It will not reach the vendor, so it does not need the headers that cause the preflight.
      const { method, body } = request as RequestInit;
      send(request.url, { method, body, keepalive: true, mode: "no-cors" }).catch(() => undefined);
    } else if (isLeaving) exchange((saved) => [...saved, bodies.readNow(request)]);
    else if (!hasCdp && request.body instanceof Blob)
      void tell({ type: "unreported", request: bodies.readNow(request) });
    return isBlocked;
  };
}
