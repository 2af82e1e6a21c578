// Playwright cannot ask a frame anything while a navigation is pending, so a frame that is leaving
// reports its status by itself. This keeps those reports.
import { setTimeout as sleep } from "node:timers/promises";
import type { Frame } from "@playwright/test";
import type { FrameStatus } from "./inPage/messages.js";
import { MAX_WAIT_MS } from "./waitUntilSent.js";

/** If no request has come by then, the navigation was cancelled or needs none. */
const REQUEST_WAIT_MS = 2000;
/** For a document that has probably stopped reporting. Any other that is silent is just busy. */
const LAST_REPORT_MS = 1000;

const withDescendants = (frame: Frame): Frame[] => [
  frame,
  ...frame.childFrames().flatMap(withDescendants),
];

export class LeavingFrames {
  private reports = new WeakMap<Frame, { status: FrameStatus; at: number; mayBeLast: boolean }>();
  private delayed = 0;

  /** Returns whether more reports are wanted. */
  note(frame: Frame, status: FrameStatus, elapsedMs: number): boolean {
    const isWanted = this.delayed > 0 || elapsedMs < REQUEST_WAIT_MS;
    this.reports.set(frame, { status, at: Date.now(), mayBeLast: !isWanted });
    return isWanted;
  }

  /** The document may still be the same, since Playwright also reports `history.replaceState`. */
  noteNavigation(frame: Frame): void {
    const report = this.reports.get(frame);
    if (report) report.mayBeLast = true;
  }

  /** Runs `wait` if the frame is leaving a document. It gets a function that gives fresh reports. */
  async delay(frame: Frame, wait: (poll: () => Promise<FrameStatus[]>) => Promise<unknown>) {
    if (!this.reports.has(frame) || frame.url() === "about:blank") return;
    this.delayed++;
    await wait(() => this.nextReports(frame));
    this.delayed--;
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
