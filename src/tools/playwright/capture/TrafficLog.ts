// The analytics of one test, and the `traffic` object that shows them.
import { EventEmitter, once } from "node:events";
import { attempt, ignore } from "../../../support/safely.js";
import { causeOf } from "../../InputError.js";
import { Inspection, type InspectionOptions } from "../../inspection/Inspection.js";
import { maskName } from "../../inspection/personalData/maskPath.js";
import { hasContent } from "../../inspection/plan/fitToPlan.js";
import { Warnings } from "../../report/Warnings.js";
import { listSome } from "../../text.js";
import { decodeRequest } from "../../traffic/decodeRequest.js";
import type { HostTest } from "../../traffic/hosts.js";
import { RequestReader } from "../../traffic/RequestReader.js";
import type { AnalyticsRequest, SeenRequest } from "../../traffic/SeenRequest.js";
import type { Refusal, TrafficEvent, TrafficSink } from "../../vendors/common/event.js";
import type { TrafficRequest } from "../../vendors/common/Vendor.js";
import { vendorOf, vendorOfSetup, VENDORS } from "../../vendors/registry.js";
import { uncheckedMessage } from "../common/handover.js";
import type { SeenEvent, Traffic, TrafficIssue, WaitOptions } from "../common/types.js";
import type { CaptureLog, ContextCapture } from "./ContextCapture.js";
import type { Period } from "./Timeline.js";
import { LONG_BATCH_MS, PAUSE_MS } from "./waitUntilSent.js";

/** Twice the longest that a library buffers its events by default. */
const WAIT_MS = 10_000;
const MAX_NAMED = 50;

export type InEachCapture = (act: (capture: ContextCapture) => Promise<void>) => Promise<unknown>;

export const waitForBatches = (capture: ContextCapture) =>
  capture.waitUntilSent({ longestTimerMs: LONG_BATCH_MS });

export interface Rules extends Pick<InspectionOptions, "plan" | "off"> {
  warnings: Warnings;
}

export class TrafficLog implements CaptureLog, TrafficSink {
  readonly inspection: Inspection;
  readonly requests: RequestReader;
  period: Period = { sink: this };
  /** Whether `withoutConsent` was used, in which no event is the wanted result. */
  checksConsent = false;
  private openWithoutConsent = 0;
  /** The first event that was tracked after the steps of a `withoutConsent`, but before it returned. */
  private afterSteps?: string;
  private events: SeenEvent[] = [];
  /** Also automatic events, calls and pixels' hits. */
  private everything: SeenEvent[] = [];
  private arrivals = new EventEmitter().setMaxListeners(0);

  constructor(
    private rules: Rules,
    isIgnored: HostTest,
  ) {
    this.inspection = new Inspection({ ...rules, skip: rules.warnings.skip });
    this.requests = new RequestReader(this, isIgnored);
  }

  /** What a reader of the issues should know of the requests. */
  get warnings(): string[] {
    const { silentLibraries } = this.requests;
    const late = `"${this.afterSteps}" was tracked just after the steps of withoutConsent, so it was not reported. If there was still no consent, let the steps wait for it.`;
    return [
      ...(this.afterSteps === undefined ? [] : [late]),
      ...silentLibraries.map(
        ({ label, advice }) => `The app has ${label}, but none of its events came. ${advice}`,
      ),
    ];
  }

  read(request: SeenRequest): AnalyticsRequest | undefined {
    try {
      return this.requests.read(request);
    } catch (error) {
      return void this.requests.addInputError(causeOf(error));
    }
  }

  isForVendor(request: TrafficRequest): boolean {
    const decoded = attempt(() => decodeRequest(request));
    return decoded ? !("error" in decoded) || decoded.isSure : !!vendorOfSetup(request.url);
  }

  traffic(inEachCapture: InEachCapture): Traffic {
    return {
      events: this.events,
      waitFor: (name, options) => this.waitFor(name, options),
      issues: () => inEachCapture(waitForBatches).then(() => this.issues()),
      withoutConsent: (steps) => this.withoutConsent(steps, inEachCapture),
    };
  }

  private async withoutConsent<T>(
    steps: () => T | Promise<T>,
    inEachCapture: InEachCapture,
  ): Promise<T> {
    if (typeof steps !== "function")
      throw new TypeError("withoutConsent needs a function with the steps.");
    // An event without a timestamp belongs to the period in which it arrives, hence the waits.
    await inEachCapture(waitForBatches);
    this.checksConsent = true;
    this.openWithoutConsent++;
    this.period = { sink: this, withoutConsent: true };
    await inEachCapture((capture) => capture.begin(this.period));
    try {
      return await steps();
    } finally {
      const next = { sink: this, withoutConsent: --this.openWithoutConsent > 0 };
      const waiting = next.withoutConsent ? next : { sink: this.sinkAfterSteps() };
      await inEachCapture(async (capture) => {
        await capture.waitUntilSent({ longestTimerMs: PAUSE_MS });
        // Under a fixed clock, all events so far have the current time.
        await capture.begin(waiting, 1);
        await waitForBatches(capture);
      });
      this.period = next;
      await inEachCapture((capture) => capture.begin(next));
    }
  }

  /** The last step may have given consent. Or a library that has loaded late is sending its queue. */
  private sinkAfterSteps(): TrafficSink {
    return {
      onRefusal: (refusal) => this.onRefusal(refusal),
      onEvent: (event) => {
        if (vendorOf(event.source)) this.afterSteps ??= maskName(event.eventName);
        this.onEvent(event);
      },
    };
  }

  onRefusal(refusal: Refusal): void {
    this.inspection.onRefusal(refusal);
  }

  onEvent(sent: TrafficEvent): void {
    const { event, isPrimary } = this.inspection.onEvent(sent) ?? {};
    if (!event || !hasContent(sent)) return;
    const properties = JSON.parse(JSON.stringify(event.values)) as SeenEvent["properties"];
    const seen = { event: event.eventName, properties, source: event.source };
    this.everything.push(seen);
    if (isPrimary) this.events.push(seen);
    this.arrivals.emit("event");
  }

  private async waitFor(
    name: string,
    { timeout = WAIT_MS, where }: WaitOptions = {},
  ): Promise<SeenEvent> {
    const isWanted = (seen: SeenEvent) => seen.event === name && (!where || where(seen));
    const stop = new AbortController();
    const timer = setTimeout(() => stop.abort(), timeout);
    try {
      while (!this.everything.some(isWanted) && !stop.signal.aborted) {
        await once(this.arrivals, "event", { signal: stop.signal }).catch(ignore);
      }
    } finally {
      clearTimeout(timer);
    }
    const found = this.everything.find(isWanted);
    if (found) return found;
    const kind = where ? " that fits `where`" : "";
    throw new Error(
      `No ${JSON.stringify(name)} event${kind} came within ${timeout} ms. ${this.describeSeen()}`,
    );
  }

  private describeSeen(): string {
    const { inputErrors, silentLibraries } = this.requests;
    const names = Array.from(new Set(this.events.map(({ event }) => JSON.stringify(event))));
    return [
      names.length ? `Seen: ${listSome(names, MAX_NAMED)}.` : "No event was seen.",
      ...(inputErrors.length ? [`Also, ${inputErrors[0].text}.`] : []),
      ...(names.length
        ? silentLibraries.map(({ advice }) => advice)
        : VENDORS.flatMap(({ silence }) => silence?.testAdvice ?? [])),
    ].join(" ");
  }

  private issues(): TrafficIssue[] {
    const issues = this.inspection.issues();
    const { inputErrors, skipWarning } = this.requests;
    const { warnings } = this.rules;
    this.warnings.forEach((warning) => warnings.warn(warning));
    if (skipWarning) warnings.skip(skipWarning);
    const failure = inputErrors.length
      ? uncheckedMessage(inputErrors[0].text, inputErrors.length)
      : warnings.failure?.message;
    if (failure) throw Object.assign(new Error(failure), { issues });
    return issues;
  }
}
