// Nothing tells us when a page that is gone has sent its last request, so we allow it some time.
import { setTimeout as sleep } from "node:timers/promises";
import type { BrowserContext } from "@playwright/test";
import { withoutSteps } from "./withoutSteps.js";

const POLL_MS = 30;
/** One request may be followed by more, but a series of them is not waited for beyond this. */
const MAX_POLLS = 100;

export class LastBeacons {
  /** Resolves once the time that was allowed has passed. */
  areSent = Promise.resolve();
  private pollsLeft = 0;

  constructor(private context: BrowserContext) {}

  allow(ms: number): void {
    const isPolling = this.pollsLeft > 0;
    this.pollsLeft = Math.max(this.pollsLeft, Math.ceil(ms / POLL_MS));
    if (!isPolling) this.areSent = this.poll();
  }

  /** Time is counted in answers from the browser, so that it does not pass while a process stalls. */
  private async poll(): Promise<void> {
    const { context } = this;
    const askBrowser = () => withoutSteps(context, () => context.cookies("http://localhost"));
    for (let count = 0; this.pollsLeft > 0 && count < MAX_POLLS; count++, this.pollsLeft--) {
      const isOpen = await Promise.all([askBrowser(), sleep(POLL_MS)]).catch(() => false);
      if (!isOpen) break;
    }
    this.pollsLeft = 0;
  }
}
