// Delays a navigation, as a slow network would, until the old page's libraries have sent their events.
import { setTimeout as sleep } from "node:timers/promises";
import type { FrameStatus } from "./inPage/messages.js";
import type { PendingRequests } from "./PendingRequests.js";
import type { Frame, Page } from "./playwrightTypes.js";
import { SHORT_BATCH_MS, waitUntilSent } from "./waitUntilSent.js";

/** A visitor would not wait longer for a library that has not even loaded. */
export const WHEN_LEAVING = { longestTimerMs: SHORT_BATCH_MS, setupWaitMs: 3000 };
/** A frame that has not reported for this long is frozen or gone. */
const REPORT_WAIT_MS = 2000;

interface Leaving {
  page: Page;
  status: FrameStatus;
  firstAt: number;
  latestAt: number;
}

export class LeavingFrames {
  private frames = new Map<Frame, Leaving>();
  private delayed = 0;

  constructor(private requests: PendingRequests) {}

  /** Returns whether more reports are wanted. A navigation may be cancelled, or be a download. */
  note(page: Page, frame: Frame, status: FrameStatus): boolean {
    const latestAt = Date.now();
    const firstAt = this.frames.get(frame)?.firstAt ?? latestAt;
    this.frames.set(frame, { page, status, firstAt, latestAt });
    if (this.delayed || latestAt < firstAt + REPORT_WAIT_MS) return true;
    this.forget(frame);
    return false;
  }

  forget(frame: Frame): void {
    this.frames.delete(frame);
  }

  async delayNavigation(frame: Frame): Promise<void> {
    const page = this.frames.get(frame)?.page;
    if (!page) return;
    this.delayed++;
    await waitUntilSent(() => this.nextReports(page), this.requests, WHEN_LEAVING);
    this.delayed--;
  }

  private async nextReports(page: Page): Promise<FrameStatus[]> {
    const since = Date.now();
    const find = () =>
      Array.from(this.frames.values()).filter(
        (each) => each.page === page && Date.now() < each.latestAt + REPORT_WAIT_MS,
      );
    while (find().some(({ latestAt }) => latestAt <= since)) await sleep(2);
    return find().map(({ status }) => status);
  }
}
