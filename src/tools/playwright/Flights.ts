// The requests that an event may be waiting behind.
import { setTimeout as sleep } from "node:timers/promises";
import { attempt } from "../../safely.js";
import { isLibrarySetup } from "../traffic/librarySetup.js";
import type { BrowserContext, Request } from "./context.js";
import type { Call } from "./inPage/watchCalls.js";

/** How long a vendor's request is waited for, and any script, which may be a part of a library. */
const [VENDOR_WAIT_MS, SCRIPT_WAIT_MS] = [3000, 1000];
/** A page's call shows as a request within this time, or never. */
const REPORT_WAIT_MS = 2000;
const POLL_MS = 3;

async function until(isDone: () => boolean): Promise<void> {
  while (!isDone()) await sleep(POLL_MS);
}

export class Flights {
  hasLibrary = false;
  /** How many requests have succeeded that a library may have waited for. */
  landings = 0;
  private deadlines = new Map<Request, number>();
  private pageBusyUntil = 0;
  private recent: Call[] = [];
  private lastActiveAt = 0;

  constructor(context: BrowserContext, isAnalytics: (request: Request) => boolean) {
    context.on("request", (request) => this.add(request, isAnalytics(request)));
    context.on("requestfailed", (request) => this.remove(request, false));
    context.on("requestfinished", (request) => this.remove(request, true));
    context.on("response", (response) => {
      const [request, isOk] = [response.request(), response.status() < 400];
      // A body that nobody reads may never finish.
      if (!isOk || request.resourceType() === "fetch") this.remove(request, isOk);
    });
  }

  /** Waits until the browser has reported these calls of its pages. */
  reported(calls: Call[]): Promise<void> {
    const isReported = ({ url, at }: Call) => {
      const isSince = (each: Call) => each.url === url && each.at >= at;
      return (
        Date.now() > at + REPORT_WAIT_MS ||
        this.recent.filter(isSince).length >= calls.filter(isSince).length
      );
    };
    const end = Date.now() + REPORT_WAIT_MS;
    return until(() => calls.every(isReported) || Date.now() > end);
  }

  /** Waits until none is in flight, and none has been for `quietMs`; but no longer than `mostMs`. */
  landed(mostMs: number, quietMs = 0): Promise<void> {
    const end = Date.now() + mostMs;
    const isQuiet = (now: number) =>
      now >= this.lastActiveAt + quietMs &&
      Array.from(this.deadlines.values()).every((deadline) => now > deadline);
    const isDone = (now: number) =>
      now > end || (now > this.pageBusyUntil && (!this.hasLibrary || isQuiet(now)));
    return until(() => isDone(Date.now()));
  }

  /** For a leaving page's work between two requests. */
  setPageBusy(isBusy: boolean): void {
    this.lastActiveAt = Date.now();
    this.pageBusyUntil = isBusy ? Date.now() + VENDOR_WAIT_MS : 0;
  }

  private add(request: Request, isAnalytics: boolean): void {
    const [url, at, type] = [request.url(), Date.now(), request.resourceType()];
    while (this.recent[0]?.at < at - 2 * REPORT_WAIT_MS) this.recent.shift();
    this.recent.push({ url, at });
    const isVendors = isAnalytics || !!attempt(() => isLibrarySetup(new URL(url)));
    this.hasLibrary ||= isVendors;
    if (isVendors && /^(fetch|xhr|script)$/.test(type))
      this.deadlines.set(request, at + VENDOR_WAIT_MS);
    else if (type === "script") this.deadlines.set(request, at + SCRIPT_WAIT_MS);
  }

  private remove(request: Request, isOk: boolean): void {
    if (!this.deadlines.delete(request)) return;
    this.lastActiveAt = Date.now();
    // A library whose events failed would only try again. One whose settings did goes on without.
    if (this.hasLibrary && (isOk || request.method() === "GET")) this.landings++;
  }
}
