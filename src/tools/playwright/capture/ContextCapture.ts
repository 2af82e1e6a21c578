// Captures the analytics of one browser context, and gives each event to the period in which it was tracked.
import { setTimeout as sleep } from "node:timers/promises";
import { attempt } from "../../../support/safely.js";
import { readDataLayerEvent } from "../../traffic/decodeExport.js";
import type { TrafficEvent, TrafficSink } from "../../vendors/common/event.js";
import type { Tracker } from "../../vendors/common/Vendor.js";
import { vendorOf } from "../../vendors/registry.js";
import type { AnalyticsOptions } from "../common/types.js";
import { agentScript } from "./agentScript.js";
import { finishPages } from "./finishPages.js";
import type { FrameStatus, PageMessage } from "./inPage/messages.js";
import { LeavingFrames, WHEN_LEAVING } from "./LeavingFrames.js";
import { listenToRequests, type RequestListener, type RequestLog } from "./listenToRequests.js";
import { PageAgents } from "./PageAgents.js";
import { PendingRequests } from "./PendingRequests.js";
import type { BrowserContext, Frame, Page } from "./playwrightTypes.js";
import { Timeline, type Period } from "./Timeline.js";
import { waitUntilSent, type WaitOptions } from "./waitUntilSent.js";
import { withoutSteps } from "./withoutSteps.js";

/** From a page's end to the last of its beacons, and the longest wait for a series of those. */
const [LAST_BEACON_MS, MAX_BEACONS_MS] = [150, 3000];
/** Playwright reports a page as closed before it has unloaded, which a busy machine delays. */
const CLOSE_MS = 1000;
/** A clock that has not moved in this time is fixed or paused. */
const CLOCK_TICK_MS = 5;
const FAR_FROM_TODAY_MS = 30 * 24 * 60 * 60_000;
const SKIPPED_TIME: Period = { sink: { onEvent: () => undefined } };

export interface CaptureLog extends RequestLog {
  /** The period that is current. */
  readonly period: Period;
  vendorOfSetup(url: URL): Tracker | undefined;
}

export class ContextCapture {
  readonly timeline = new Timeline();
  readonly agents: PageAgents;
  readonly requests: PendingRequests;
  /** These can explain why no events came. */
  readonly pageFacts = { hasDataLayerEvents: false, isClockSet: false, hasFileUrl: false };
  hasCdp = true;
  /** Whether timestamps could not distinguish one period from the next. */
  hadFrozenClock = false;
  private listener: RequestListener;
  private leaving: LeavingFrames;
  private beaconsEndAt = 0;
  private eventCount = 0;
  private finished?: Promise<void>;
  /** Set while time is being skipped. */
  private skip?: { hasDataLayer: boolean };

  private constructor(
    private context: BrowserContext,
    options: AnalyticsOptions,
    private log: () => CaptureLog,
  ) {
    this.listener = listenToRequests(context, {
      blocks: !!options.block,
      log,
      sinkFor: (event) => this.sinkFor(event),
      // One beacon from a page that is gone may be followed by more.
      onUnloadRequest: () => this.expectBeacons(LAST_BEACON_MS),
      beforeNavigation: (frame) => this.leaving.delayNavigation(frame),
    });
    this.agents = new PageAgents(context);
    this.requests = new PendingRequests(context, this.listener.isAnalytics, (url) =>
      log().vendorOfSetup(url),
    );
    this.leaving = new LeavingFrames(this.requests);
    context.on("page", (page) => this.watchPage(page));
    context.pages().forEach((page) => this.watchPage(page));
  }

  /** `log` gives the log that is current. */
  static start(context: BrowserContext, options: AnalyticsOptions, log: () => CaptureLog) {
    return withoutSteps(context, async () => {
      const capture = new ContextCapture(context, options, log);
      const script = capture.listener.hasCdp.then((hasCdp) => {
        capture.hasCdp = hasCdp;
        return agentScript(options, hasCdp);
      });
      const install = capture.agents.install(script, (message, { page, frame }) =>
        capture.receive(message, page, frame),
      );
      return Promise.all([script, install]).then(() => capture);
    });
  }

  /** Waits in real time, and leaves the pages as they are. */
  async waitUntilSent(options: WaitOptions, pages?: Page[]): Promise<void> {
    const poll = () => this.agents.ask(pages ?? this.context.pages(), "status");
    this.noteFacts(await waitUntilSent(poll, this.requests, options));
    await this.waitForLastBeacons();
  }

  /** Makes the period begin at the pages' current time, plus `offsetMs`. */
  async begin(period: Period, offsetMs = 0): Promise<void> {
    const frames = await this.agents.ask(this.context.pages(), "status");
    if (!frames.length) return;
    const now = Math.max(...frames.map((frame) => frame.now));
    this.timeline.add({ at: now + offsetMs, period });
    await sleep(CLOCK_TICK_MS);
    const later = await this.agents.ask(this.context.pages(), "status");
    this.hadFrozenClock ||= later.some((frame) => frame.now === now);
  }

  /** For pages whose test is over. */
  finish(): Promise<void> {
    return (this.finished ??= finishPages(this.context.pages(), {
      agents: this.agents,
      requests: this.requests,
      isForVendor: this.listener.isForVendor,
      latestTime: () => this.timeline.latestTime,
      countEvents: () => this.eventCount,
      onSkip: (isSkipping, at, frames) => {
        this.noteFacts(frames);
        const hasDataLayer = frames.some((frame) => frame.dataLayerEvents !== undefined);
        this.skip = isSkipping ? { hasDataLayer } : undefined;
        this.timeline.add({ at, period: isSkipping ? SKIPPED_TIME : this.log().period });
      },
    }).then((frames) => {
      if (!this.skip) this.noteFacts(frames);
      return this.waitForLastBeacons();
    }));
  }

  private sinkFor(event: TrafficEvent): TrafficSink {
    let period = this.timeline.place(event);
    // Without a timestamp, an event that arrives in skipped time may have been tracked in it. That
    // is ruled out for a library that reads the dataLayer, which is muted by then. A change to a
    // user's profile counts too, because Mixpanel sends those only from a timer.
    const isMuted = this.skip?.hasDataLayer && vendorOf(event.source)?.readsDataLayer;
    const isUnknown = this.skip && !isMuted && !event.isCall && !event.envelope!.time;
    period ??= isUnknown ? SKIPPED_TIME : this.log().period;
    if (event.isReplay && !period.withoutConsent) return SKIPPED_TIME.sink;
    if (period !== SKIPPED_TIME) this.eventCount++;
    if (period.isOutsideTest) event.envelope!.isOutsideTest = true;
    // Nothing has left the browser when an event enters the dataLayer.
    if (period.withoutConsent && vendorOf(event.source)) event.envelope!.withoutConsent = true;
    return period.sink;
  }

  private receive(message: PageMessage, page: Page, frame: Frame): unknown {
    switch (message.type) {
      case "input":
        if (!this.skip) this.timeline.add({ ...message, tab: page, period: this.log().period });
        return undefined;
      case "dataLayer": {
        const event = attempt(() => readDataLayerEvent(JSON.parse(message.json)));
        if (!event) return undefined;
        event.envelope = { url: message.url, time: message.at };
        return this.sinkFor(event).onEvent(event);
      }
      case "leaving":
        this.noteFacts([message.status]);
        return !this.finished && this.leaving.note(page, frame, message.status);
      case "sharedWorker":
        return this.requests.ignore(message.url);
      case "dialog":
        return void this.agents.pagesWithDialog[message.isOpen ? "add" : "delete"](page);
      case "closing":
        return this.waitUntilSent(WHEN_LEAVING, [page]);
      default:
        return this.listener.takeFromScript(message.type, message.request);
    }
  }

  private watchPage(page: Page): void {
    // A context that tests share may get a new page after its last one was finished.
    if (this.skip) this.timeline.forget(SKIPPED_TIME);
    this.finished = this.skip = undefined;
    let hasContent = page.url() !== "about:blank";
    page.on("close", () => {
      this.expectBeacons(this.finished ? LAST_BEACON_MS : CLOSE_MS);
      this.requests.forgetPage(page);
    });
    page.on("framedetached", (frame) => this.leaving.forget(frame));
    page.on("framenavigated", (frame) => this.leaving.forget(frame));
    page.on("domcontentloaded", () => {
      if (hasContent) this.expectBeacons(LAST_BEACON_MS);
      hasContent = page.url() !== "about:blank";
      this.pageFacts.hasFileUrl ||= page.url().startsWith("file:");
    });
  }

  private noteFacts(frames: FrameStatus[]): void {
    for (const { dataLayerEvents, now } of frames) {
      this.pageFacts.hasDataLayerEvents ||= !!dataLayerEvents;
      this.pageFacts.isClockSet ||= Math.abs(now - Date.now()) > FAR_FROM_TODAY_MS;
    }
  }

  private expectBeacons(ms: number): void {
    this.beaconsEndAt = Math.max(this.beaconsEndAt, Date.now() + ms);
  }

  private async waitForLastBeacons(): Promise<void> {
    const deadline = Date.now() + MAX_BEACONS_MS;
    while (Date.now() < Math.min(this.beaconsEndAt, deadline)) await sleep(10);
  }
}
