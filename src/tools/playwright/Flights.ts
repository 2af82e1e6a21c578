// The requests that an event may be waiting behind.
import { setTimeout as sleep } from "node:timers/promises";
import { attempt } from "../../support/safely.js";
import { isLibrarySetup } from "../vendors/registry.js";
import type { BrowserContext, Request } from "./context.js";
import type { Leaving } from "./inPage/createDrainer.js";
import type { Call } from "./inPage/watchCalls.js";

/** How long a vendor's request is waited for, and any script, which may be a part of a library. */
const [VENDOR_WAIT_MS, SCRIPT_WAIT_MS] = [3000, 1000];
/** A page's call shows as a request within this time, or never. */
const REPORT_WAIT_MS = 2000;
/** A leaving frame limits its own work by turns, which take longer on a busy machine. */
const SLOW_PAGE_MS = 12_000;
const POLL_MS = 3;

async function until(isDone: () => boolean): Promise<void> {
  while (!isDone()) await sleep(POLL_MS);
}

const arePast = (deadlines: Map<unknown, number>, now: number) =>
  Array.from(deadlines.values()).every((deadline) => now > deadline);

export class Flights {
  hasLibrary = false;
  /** How many requests have succeeded that a library may have waited for. */
  landings = 0;
  private deadlines = new Map<Request, number>();
  private busyFrames = new Map<number, number>();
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

  /** Waits until none is in flight, and none has been for `quietMs`; but no longer than `mostMs`, unless a leaving frame is still at work. */
  landed(mostMs: number, quietMs = 0): Promise<void> {
    const end = Date.now() + mostMs;
    const lastEnd = end + SLOW_PAGE_MS;
    const isQuiet = (now: number) =>
      now >= this.lastActiveAt + quietMs && arePast(this.deadlines, now);
    const isDone = (now: number) =>
      now > lastEnd ||
      (arePast(this.busyFrames, now) && (now > end || !this.hasLibrary || isQuiet(now)));
    return until(() => isDone(Date.now()));
  }

  /** Also before any library has shown itself: a script under way may be one. */
  allLanded(): Promise<void> {
    const end = Date.now() + VENDOR_WAIT_MS;
    const isDone = (now: number) => now > end || arePast(this.deadlines, now);
    return until(() => isDone(Date.now()));
  }

  /** For a leaving page's work between two requests. */
  setBusy({ frame, isBusy }: Leaving): void {
    this.lastActiveAt = Date.now();
    if (isBusy) this.busyFrames.set(frame, Date.now() + VENDOR_WAIT_MS);
    else this.busyFrames.delete(frame);
  }

  /** A page that is gone cannot say that it has finished. */
  forgetFrames(): void {
    this.lastActiveAt = Date.now();
    this.busyFrames.clear();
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
