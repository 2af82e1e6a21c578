// Captures the analytics of one browser context, and gives each event to the period in which it was tracked.
import { setTimeout as sleep } from "node:timers/promises";
import type { BrowserContext, Frame, Page } from "@playwright/test";
import { attempt } from "../../../support/safely.js";
import { readDataLayerEvents } from "../../traffic/decodeExport.js";
import type { CaptureOptions } from "../common/types.js";
import { agentScript } from "./agentScript.js";
import { CaptureNotes } from "./CaptureNotes.js";
import { finishPages } from "./finishPages.js";
import type { FrameStatus, PageMessage } from "./inPage/messages.js";
import { LastBeacons } from "./LastBeacons.js";
import { LeavingFrames } from "./LeavingFrames.js";
import { listenToRequests, type RequestListener, type RequestLog } from "./listenToRequests.js";
import { MissingScripts } from "./MissingScripts.js";
import { muteListeners, neverMuted, unmuteListeners } from "./muteListeners.js";
import { PageAgents } from "./PageAgents.js";
import { PendingRequests } from "./PendingRequests.js";
import { QueuedCalls } from "./QueuedCalls.js";
import { Timeline, type Period } from "./Timeline.js";
import {
  LONG_BATCH_MS,
  PAUSE_MS,
  waitUntilSent,
  WHEN_LEAVING,
  type WaitOptions,
} from "./waitUntilSent.js";
import { withoutSteps } from "./withoutSteps.js";

/** From a page's end, or from one of its beacons, to the next. */
const LAST_BEACON_MS = 150;
/** Playwright reports a page as closed before it has unloaded, which a busy machine delays. */
const CLOSE_MS = 1000;
/** A clock that has not moved in this time is fixed or paused. */
const CLOCK_TICK_MS = 5;

export interface CaptureLog extends RequestLog {
  /** The period that is current. */
  readonly period: Period;
  /** Whether a page was open in this log's time. */
  hasPage: boolean;
}

export class ContextCapture {
  readonly timeline = new Timeline(() => this.log().period);
  readonly notes: CaptureNotes;
  readonly queues: QueuedCalls;
  readonly missingScripts: MissingScripts;
  private agents: PageAgents;
  private requests: PendingRequests;
  private listener: RequestListener;
  private leaving = new LeavingFrames();
  private lastBeacons: LastBeacons;
  private finished?: Promise<void>;
  private periodBeganAt = 0;
  private passesBeacons = true;
  private passedBeacons = new Set<string>();

  private constructor(
    private context: BrowserContext,
    options: CaptureOptions,
    private log: () => CaptureLog,
  ) {
    this.queues = new QueuedCalls(this.timeline, !!options.dataLayer);
    this.missingScripts = new MissingScripts(context);
    this.listener = listenToRequests(context, {
      blocks: options.block ?? true,
      log,
      sinkFor: (event) => {
        this.queues.noteHit(event);
        return this.timeline.sinkFor(event);
      },
      onUnloadRequest: () => this.lastBeacons.allow(LAST_BEACON_MS),
      beforeNavigation: async (frame) => {
        if (!this.finished)
          await this.leaving.delay(frame, (ask) => this.waitToLeave(frame.page(), ask));
      },
    });
    this.agents = new PageAgents(context);
    this.requests = new PendingRequests(
      context,
      this.listener.isAnalytics,
      () => this.timeline.isSkipping,
    );
    this.notes = new CaptureNotes(this.agents, this.requests, this.queues.readSources);
    this.lastBeacons = new LastBeacons(context);
    context.on("page", (page) => this.watchPage(page));
    context.pages().forEach((page) => this.watchPage(page));
  }

  /** `log` gives the log that is current. */
  static start(context: BrowserContext, options: CaptureOptions, log: () => CaptureLog) {
    return withoutSteps(context, async () => {
      const capture = new ContextCapture(context, options, log);
      const script = capture.listener.hasCdp.then((hasCdp) => {
        capture.notes.hasCdp = hasCdp;
        return agentScript(options, hasCdp);
      });
      const install = capture.agents.install(script, (message, { page, frame }) =>
        capture.receive(message, page, frame),
      );
      return Promise.all([script, install]).then(() => capture);
    });
  }

  /** Waits in real time, and leaves the pages as they are. */
  async waitUntilSent(options: WaitOptions): Promise<void> {
    await this.poll(() => this.agents.ask(this.context.pages()), options);
    await this.lastBeacons.areSent;
    if (options.longestTimerMs >= LONG_BATCH_MS) this.queues.releaseSilent();
  }

  /** Whether a page has calls that a wait for the libraries may turn into events. */
  async hasWaitingCalls(): Promise<boolean> {
    await this.agents.ask(this.context.pages());
    return this.queues.hasWaitingCalls;
  }

  /** An app may track when an answer comes, or ask again. Older requests are probably long polls. */
  async waitForAppRequests(): Promise<void> {
    const end = Date.now() + LONG_BATCH_MS;
    const isWaiting = () =>
      Date.now() < end && this.requests.hasAppRequestSince(this.periodBeganAt);
    for (;;) {
      await this.waitUntilSent({ longestTimerMs: PAUSE_MS });
      if (!isWaiting()) return;
      while (isWaiting()) await sleep(CLOCK_TICK_MS);
    }
  }

  /** For a page that is about to close, or to navigate without a request that could be delayed. */
  beforeLeaving(page: Page): Promise<void> {
    if (this.finished) return this.finished;
    this.leaving.awaitedPages.add(page);
    return this.waitToLeave(page, () => this.agents.ask([page]));
  }

  /** Makes the period begin at the pages' current time. */
  async begin(period: Period): Promise<void> {
    this.periodBeganAt = Date.now();
    const frames = await this.agents.ask(this.context.pages());
    if (!frames.length) return;
    this.log().hasPage = true;
    const now = Math.max(...frames.map((frame) => frame.now));
    this.timeline.add({ at: now }, period);
    await sleep(CLOCK_TICK_MS);
    const later = await this.agents.ask(this.context.pages());
    this.notes.hadFrozenClock ||= later.some((frame) => frame.now === now);
  }

  /**
   * By default, the beacons that the app sends on being hidden by `finish` reach its backend, because
   * a test that closes its own pages may expect them there.
   */
  blockUnloadBeacons(): void {
    this.passesBeacons = false;
  }

  /** For pages whose test is over. A navigation that we have delayed still takes place. */
  finish(): Promise<void> {
    return (this.finished ??= this.leaving.areReleased
      .then(() => this.finishPages())
      .then(() => this.lastBeacons.areSent)
      .then(() => this.queues.releaseSilent()));
  }

  private finishPages(): Promise<void> {
    [this.context, ...this.context.pages()].forEach(muteListeners);
    return finishPages(this.context, {
      agents: this.agents,
      requests: this.requests,
      timeline: this.timeline,
      mayPass: (request) =>
        (request.isNavigationRequest() && this.leaving.wasDelayed(request.frame())) ||
        this.passedBeacons.has(request.url()) ||
        this.listener.isForVendor(request),
      waitForRequests: (poll) => this.poll(poll, { longestTimerMs: 0 }),
    });
  }

  /** Waits, as a slow network would, until the libraries of a page that is leaving have sent their events. */
  private async waitToLeave(page: Page, ask: () => Promise<FrameStatus[]>): Promise<void> {
    await this.poll(ask, WHEN_LEAVING);
    await this.listener.watchLeaving(page);
  }

  private async poll(ask: () => Promise<FrameStatus[]>, options: WaitOptions) {
    const { frames, hasGivenUp } = await waitUntilSent(ask, this.requests, options);
    this.notes.hasGivenUp ||= hasGivenUp;
    if (!this.timeline.isSkipping) this.notes.add(frames);
    return frames;
  }

  private receive(message: PageMessage, page: Page, frame: Frame): unknown {
    switch (message.type) {
      case "input":
        if (!this.timeline.isSkipping) this.timeline.add({ ...message, tab: page });
        return undefined;
      case "dataLayer":
        for (const event of attempt(() => readDataLayerEvents(JSON.parse(message.json))) ?? []) {
          event.envelope = { url: message.url, time: message.at };
          this.timeline.sinkFor(event).onEvent(event);
        }
        return undefined;
      case "queue":
        return this.queues.receive(message);
      case "skippedFar":
        return this.timeline.noteFarSkip(message.at);
      case "strictMode":
        return void (this.timeline.runsEffectsTwice = this.notes.hasStrictMode = true);
      case "leaving":
        return this.leaving.note(frame, message);
      case "sharedWorker":
        return this.requests.ignore(message.url);
      case "dialog":
        return void this.agents.pagesWithDialog[message.isOpen ? "add" : "delete"](page);
      case "closing":
        return this.beforeLeaving(page);
      default: {
        const isForVendor = this.listener.takeFromScript(message.type, message.request);
        if (!isForVendor && message.isUnloadBeacon) return this.passBeacon(message.request.url);
        return this.requests.answerToRetry(message.request.url) ?? isForVendor;
      }
    }
  }

  private passBeacon(url: string): boolean {
    if (!this.passesBeacons) return false;
    this.passedBeacons.add(url);
    this.lastBeacons.allow(LAST_BEACON_MS);
    return true;
  }

  private watchPage(page: Page): void {
    // A context that tests share may get a new page after its last one was finished and closed.
    if (this.context.pages().length === 1) {
      this.timeline.forgetSkippedTime();
      this.finished = undefined;
      unmuteListeners(this.context);
    }
    this.log().hasPage = true;
    let hasContent = page.url() !== "about:blank";
    page.on("close", () => {
      if (!this.finished) this.lastBeacons.allow(CLOSE_MS);
      this.requests.forgetPage(page);
    });
    const onNavigated = (frame: Frame) => this.leaving.noteNavigation(frame);
    const onLoaded = () => {
      const undelayed = this.leaving.takeUndelayed(page);
      if (undelayed) this.notes.addUndelayed(undelayed);
      if (hasContent) this.lastBeacons.allow(LAST_BEACON_MS);
      hasContent = page.url() !== "about:blank";
    };
    page.on("framenavigated", neverMuted(onNavigated)).on("domcontentloaded", neverMuted(onLoaded));
  }
}
