// The requests of a context that an event may be waiting behind: those to vendors, and all scripts,
// since any script may be a library.
import type { BrowserContext, Page, Request, Response } from "@playwright/test";
import { attempt } from "../../../support/safely.js";
import type { Vendor } from "../../vendors/common/Vendor.js";
import { vendorOfSetup } from "../../vendors/registry.js";
import type { Call } from "./inPage/messages.js";
import { neverMuted } from "./muteListeners.js";

/** How long each kind is waited for, from its start. */
const [EVENTS_WAIT_MS, SCRIPT_WAIT_MS, SETUP_WAIT_MS] = [3000, 6000, 10_000];
/** The browser reports a script's request within this time, or never. */
const REPORT_WAIT_MS = 2000;

export interface Pending {
  url: string;
  deadline: number;
  /** Whether it loads code or settings, so that a library may not have started yet. */
  isSetup: boolean;
  /** Set if the URL shows whose code or settings those are. */
  vendor?: Vendor;
}

export class PendingRequests {
  /** How many have ended so far, and how many of those loaded code or settings. */
  ended = { all: 0, setup: 0 };
  /** The vendors whose code or settings were requested, and how that went. */
  readonly setups = new Map<Vendor, { hasFailed: boolean; beganInSkippedTime: boolean }>();
  /** Whether a request for settings has failed whose library then pauses and tries again. */
  expectsRetry = false;
  private ignored = new Set<string>();
  private pending = new Map<Request, Pending>();
  /** The requests of the app itself that are under way, with when they began. */
  private ofApp = new Map<Request, number>();
  private recent: { url: string; at: number; deadline: number }[] = [];

  constructor(
    context: BrowserContext,
    isAnalytics: (request: Request) => boolean,
    private isSkipping: () => boolean,
  ) {
    const onRequest = (request: Request) => this.add(request, isAnalytics(request));
    const onFailed = (request: Request) => this.remove(request, false);
    const onFinished = (request: Request) => this.remove(request, true);
    const onResponse = (response: Response) => {
      const [request, isOk] = [response.request(), response.status() < 400];
      // A body that nobody reads may never finish.
      if (!isOk || request.resourceType() === "fetch") this.remove(request, isOk);
    };
    context.on("request", neverMuted(onRequest)).on("response", neverMuted(onResponse));
    context.on("requestfailed", neverMuted(onFailed)).on("requestfinished", neverMuted(onFinished));
  }

  /** The requests for code or settings that were waited for in vain. Each is given only once. */
  takeOverdueSetup(): Pending[] {
    const overdue = Array.from(this.pending).filter(
      ([, { isSetup, deadline }]) => isSetup && Date.now() >= deadline,
    );
    overdue.forEach(([request]) => this.pending.delete(request));
    return overdue.map(([, each]) => each);
  }

  /** The settings that end a library's retries, if this URL is for settings that have failed before. */
  answerToRetry(url: string): string | undefined {
    const vendor = vendorOfSetup(new URL(url));
    return vendor && this.setups.get(vendor)?.hasFailed ? vendor.emptySettings : undefined;
  }

  /** Whether the app is waiting for a request that it began after that time. */
  hasAppRequestSince(time: number): boolean {
    return Array.from(this.ofApp.values()).some((at) => at >= time);
  }

  ignore(url: string): void {
    this.ignored.add(url);
    for (const [request, each] of this.pending) if (each.url === url) this.pending.delete(request);
  }

  /** Playwright reports no end for the requests of a page that has closed. */
  forgetPage(page: Page): void {
    for (const requests of [this.pending, this.ofApp])
      for (const request of requests.keys())
        if (attempt(() => request.frame().page()) === page) requests.delete(request);
  }

  /** Whether a library may still be waiting for a request. `calls` is the pages' own account. */
  areAwaited(calls: Call[], includesSetup: boolean): boolean {
    const now = Date.now();
    const isCallAwaited = ({ url, at, isOpen }: Call) => {
      const isSince = (each: { url: string; at: number }) => each.url === url && each.at >= at;
      const reported = this.recent.filter(isSince);
      if (reported.length < calls.filter(isSince).length) return now < at + REPORT_WAIT_MS;
      // The page learns of a response a little later than Playwright does.
      return isOpen && now < reported[0].deadline;
    };
    const isAwaited = ({ deadline, isSetup }: Pending) =>
      now < deadline && (includesSetup || !isSetup);
    return Array.from(this.pending.values()).some(isAwaited) || calls.some(isCallAwaited);
  }

  private add(request: Request, isAnalytics: boolean): void {
    const [url, at, type] = [request.url(), Date.now(), request.resourceType()];
    const vendor = isAnalytics ? undefined : attempt(() => vendorOfSetup(new URL(url)));
    const isAwaited = type === "script" || (/^(fetch|xhr)$/.test(type) && (isAnalytics || vendor));
    const waitMs = isAnalytics ? EVENTS_WAIT_MS : vendor ? SETUP_WAIT_MS : SCRIPT_WAIT_MS;
    const deadline = isAwaited ? at + waitMs : 0;
    while (this.recent[0]?.at < at - SETUP_WAIT_MS) this.recent.shift();
    this.recent.push({ url, at, deadline });
    if (!isAwaited && /^(fetch|xhr)$/.test(type)) this.ofApp.set(request, at);
    if (isAwaited && !this.ignored.has(url))
      this.pending.set(request, { url, deadline, isSetup: !isAnalytics, vendor });
    if (vendor && !this.setups.has(vendor))
      this.setups.set(vendor, { hasFailed: false, beganInSkippedTime: this.isSkipping() });
  }

  private remove(request: Request, isOk: boolean): void {
    this.ofApp.delete(request);
    const found = this.pending.get(request);
    if (!found) return;
    this.pending.delete(request);
    this.ended = { all: this.ended.all + 1, setup: this.ended.setup + Number(found.isSetup) };
    if (isOk || !found.vendor) return;
    this.setups.get(found.vendor)!.hasFailed = true;
    if (found.vendor.emptySettings) this.expectsRetry = true;
  }
}
