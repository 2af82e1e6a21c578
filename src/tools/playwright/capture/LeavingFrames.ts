// Playwright cannot ask a frame anything while a navigation is pending, so a frame that is leaving
// reports its status by itself. This keeps those reports.
import { setTimeout as sleep } from "node:timers/promises";
import type { Frame, Page } from "@playwright/test";
import type { FrameStatus, LeavingReport } from "./inPage/messages.js";
import { MAX_WAIT_MS } from "./waitUntilSent.js";

/** If no request has come by then, the navigation was cancelled or needs none. */
const REQUEST_WAIT_MS = 2000;
/** For a document that has probably stopped reporting. Any other that is silent is just busy. */
const LAST_REPORT_MS = 1000;

const withDescendants = (frame: Frame): Frame[] => [
  frame,
  ...frame.childFrames().flatMap(withDescendants),
];

interface Leaving extends LeavingReport {
  at: number;
  mayBeLast: boolean;
  delay?: Promise<unknown>;
}

export class LeavingFrames {
  private reports = new WeakMap<Frame, Leaving>();
  /** The pages that were waited for before they began to leave their current document. */
  readonly awaitedPages = new WeakSet<Page>();
  private delays = new Set<Promise<unknown>>();

  /** Resolves once the navigations that are being delayed have been released. */
  get areReleased(): Promise<unknown> {
    return Promise.all(this.delays);
  }

  /** Returns whether more reports are wanted. */
  note(frame: Frame, report: LeavingReport): boolean {
    const isWanted = this.delays.size > 0 || report.elapsedMs < REQUEST_WAIT_MS;
    const last = this.reports.get(frame);
    const delay = last?.navigationId === report.navigationId ? last.delay : undefined;
    this.reports.set(frame, { ...report, at: Date.now(), mayBeLast: !isWanted, delay });
    return isWanted;
  }

  /** The document may still be the same, since Playwright also reports `history.replaceState`. */
  noteNavigation(frame: Frame): void {
    const report = this.reports.get(frame);
    if (report) report.mayBeLast = true;
  }

  wasDelayed(frame: Frame): boolean {
    return !!this.reports.get(frame)?.delay;
  }

  /** The last status of the page's previous document, unless that was waited for. */
  takeUndelayed(page: Page): FrameStatus | undefined {
    const wasAwaited = this.awaitedPages.delete(page);
    const report = this.reports.get(page.mainFrame());
    if (!report?.mayBeLast) return undefined;
    this.reports.delete(page.mainFrame());
    return report.delay || wasAwaited ? undefined : report.status;
  }

  /**
   * Runs `wait` if the frame is leaving a document, and only once for each navigation. It gets a
   * function that gives fresh reports.
   */
  async delay(frame: Frame, wait: (poll: () => Promise<FrameStatus[]>) => Promise<unknown>) {
    const report = this.reports.get(frame);
    if (!report || frame.url() === "about:blank") return;
    const delay = (report.delay ??= wait(() => this.nextReports(frame)));
    this.delays.add(delay);
    await delay.finally(() => this.delays.delete(delay));
  }

  private async nextReports(frame: Frame): Promise<FrameStatus[]> {
    const since = Date.now();
    const find = () =>
      (frame.page().isClosed() ? [] : withDescendants(frame))
        .flatMap((each) => (!each.isDetached() && this.reports.get(each)) || [])
        .filter(({ at, mayBeLast }) => !mayBeLast || Date.now() < at + LAST_REPORT_MS);
    while (find().some(({ at }) => at <= since) && Date.now() <= since + MAX_WAIT_MS)
      await sleep(2);
    return find().map(({ status }) => status);
  }
}
