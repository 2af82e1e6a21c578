// What a capture could not see, and why it may have seen no events.
import { maskPath } from "../../inspection/personalData/maskPath.js";
import type { FrameStatus } from "./inPage/messages.js";
import type { PageAgents } from "./PageAgents.js";
import type { PendingRequests } from "./PendingRequests.js";
import { WHEN_LEAVING } from "./waitUntilSent.js";

export class CaptureNotes {
  hasCdp = true;
  hasStrictMode = false;
  /** Whether timestamps could not distinguish one period from the next. */
  hadFrozenClock = false;
  /** Whether a wait for the libraries has reached its limit. */
  hasGivenUp = false;
  private wasOffline = false;
  private hasLeftUndelayed = false;
  private hasDataLayerEvents = false;

  constructor(
    private agents: PageAgents,
    private requests: PendingRequests,
    /** The vendors whose events were read from their queues. */
    private queuedSources: Set<string>,
  ) {}

  add(frames: FrameStatus[]): void {
    for (const { dataLayerEvents, isOffline } of frames) {
      this.wasOffline ||= isOffline;
      this.hasDataLayerEvents ||= !!dataLayerEvents;
    }
  }

  /** `status` is the last one of a page whose navigation could not be delayed. */
  addUndelayed({ timers }: FrameStatus): void {
    this.hasLeftUndelayed ||= timers.some(
      ({ delay, willEnd }) => willEnd && delay <= WHEN_LEAVING.longestTimerMs,
    );
  }

  /** `when` names the test or the wait, for a phrase such as "in …" or "at the end of …". */
  takeWarnings(when: string): string[] {
    const loading = this.requests.takeOverdueSetup().map(({ url, vendor }) => {
      const { host, pathname } = new URL(url);
      if (vendor && this.queuedSources.has(vendor.source)) return false;
      return vendor
        ? `${vendor.label}'s script or settings had not loaded at the end of ${when}, so its events were not seen.`
        : `The script ${host}${maskPath(pathname)} had not loaded at the end of ${when}. If it sends analytics, its events were not seen.`;
    });
    // The dataLayer is muted in skipped time, so all that such a library finds there does count.
    const late = Array.from(
      this.requests.setups,
      ([{ source, label, readsDataLayer }, setup]) =>
        setup.beganInSkippedTime &&
        !this.queuedSources.has(source) &&
        !readsDataLayer &&
        `A timer loads ${label} only after a test has ended, so events that were queued for it were not seen. Let such tests wait for it.`,
    );
    const unseen = "so some of its events may not have been seen.";
    const warnings = [
      ...loading,
      ...late,
      this.agents.hasSilentPage &&
        `A page did not answer at the end of ${when}, as when a dialog is open or a navigation gets no response. Events that its libraries still held may not have been seen.`,
      this.hasGivenUp && `A page was still busy after a long time in ${when}, ${unseen}`,
      this.wasOffline && `A page was offline in ${when}, ${unseen}`,
      this.hasLeftUndelayed &&
        `A page's navigation could not be delayed, ${unseen} That happens if it makes no request, or if a service worker answers it. For the latter, set use: { serviceWorkers: "block" }.`,
      this.hasStrictMode &&
        "React's StrictMode runs effects twice in development, so its pages are not checked for DuplicateEvent.",
      this.hadFrozenClock &&
        `The page's clock is fixed or paused in ${when}. So an event that a library buffers beyond withoutConsent, or beyond its test on a shared page, may be missed there. Use clock.setSystemTime instead.`,
      !this.hasCdp &&
        "This browser has no CDP, so events that are sent during unload are seen only if the next page in the tab has the same origin. If they go to a proxy, they are not blocked. Chromium has neither limit, outside Electron.",
    ];
    this.hasGivenUp = this.wasOffline = false;
    return warnings.filter((text): text is string => !!text);
  }

  /** Each names a fix. They are printed only if a whole run has no events. */
  causesOfSilence(): string[] {
    const useDataLayer = "set use: { analytics: { dataLayer: true } }";
    const causes = Array.from(this.requests.setups, ([{ label }, { hasFailed }]) =>
      hasFailed
        ? `A request for ${label}'s script or settings was aborted or failed. Let it load.`
        : `${label}'s script or settings were requested. If it sent nothing, it may be waiting for consent, or have no key in this build.`,
    );
    if (this.hasDataLayerEvents)
      causes.push(`The dataLayer has events, but no hit was sent. To read them, ${useDataLayer}.`);
    return causes;
  }
}
