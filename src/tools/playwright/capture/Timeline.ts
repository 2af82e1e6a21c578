// What happened in a context and when, by its pages' clock. An event's timestamp then says in which
// test it was tracked, on which page, and after which input.
import { randomUUID } from "node:crypto";
import { ignore } from "../../../support/safely.js";
import {
  createActionDescriber,
  type Input,
} from "../../inspection/checks/duplicateEvent/describeAction.js";
import type { TrafficEvent, TrafficSink } from "../../vendors/common/event.js";
import { timeIn } from "../../vendors/common/readers.js";
import type { Vendor } from "../../vendors/common/Vendor.js";
import { vendorOf } from "../../vendors/registry.js";
import type { FrameStatus, Step } from "./inPage/messages.js";

const MAX_MARKS = 5000;
/** A mark reaches us at most this long after its time, unless the machine is very busy. */
const MARK_DELAY_MS = 2000;
/** A frame's clock runs on while we wait for the status of another frame, but never this long. */
const STATUS_DELAY_MS = 60_000;

/** A stretch of time whose events are all treated alike. */
export interface Period {
  sink: TrafficSink;
  /** Set inside `withoutConsent`. It says whether that applies to a vendor. */
  withoutConsent?: (vendor: Vendor) => boolean;
  /** Such as in `beforeAll`. */
  isOutsideTest?: boolean;
  isSkipped?: boolean;
  /** Gets the events of the first moments that are skipped after this period. */
  lateSink?: TrafficSink;
}

/** What is tracked in it does not count. */
const SKIPPED_TIME: Period = { sink: { onEvent: ignore }, isSkipped: true };

/** An input, a navigation, or just the start of a period. */
type Mark = Input & { period: Period };

export class Timeline {
  /** The number of events so far that count. */
  eventCount = 0;
  isSkipping = false;
  runsEffectsTwice = false;
  private isFar = false;
  private hasDataLayer = false;
  private context = randomUUID();
  /** By time. Marks with the same time, as under a fixed clock, stay in their order. */
  private marks: Mark[] = [];
  private latest?: Mark;
  /** How far the pages' clock was ahead of ours at the latest mark. */
  private clockOffset = 0;
  /** Those that were taken for skipped time since the frames last gave their time. */
  private skippedEvents: TrafficEvent[] = [];
  private describeAction = createActionDescriber();

  constructor(private currentPeriod: () => Period) {}

  add(input: Omit<Input, "id">, period = this.currentPeriod()): void {
    let index = this.marks.length;
    while (index && this.marks[index - 1].at > input.at) index--;
    this.latest = { ...input, period, id: (this.latest?.id ?? 0) + 1 };
    this.clockOffset = input.at - Date.now();
    this.marks.splice(index, 0, this.latest);
    if (this.marks.length > MAX_MARKS) this.marks.shift();
  }

  /** Starts or ends skipped time, just after all that has happened. The frames must be told the result. */
  setSkipping(isSkipping: boolean, frames: FrameStatus[]): Step["skip"] {
    // The last mark is later than the page's time if a test has set the clock back.
    const time = Math.max(this.marks.at(-1)?.at ?? 0, ...frames.map(({ now }) => now)) + 1;
    this.isSkipping = isSkipping;
    this.hasDataLayer = frames.some((frame) => frame.dataLayerEvents !== undefined);
    this.add({ at: time }, isSkipping ? this.skippedPeriod() : this.currentPeriod());
    return { isSkipping, time };
  }

  noteFarSkip(at: number): void {
    this.isFar = true;
    this.add({ at }, SKIPPED_TIME);
  }

  private skippedPeriod(): Period {
    const { lateSink } = this.currentPeriod();
    return this.isFar || !lateSink ? SKIPPED_TIME : { sink: lateSink, isSkipped: true };
  }

  /** For a new page, whose clock has not been skipped. */
  forgetSkippedTime(): void {
    this.isSkipping = this.isFar = false;
    this.skippedEvents = [];
    this.marks = this.marks.filter(({ period }) => !period.isSkipped);
  }

  /** Whether there has been any input or navigation in that period. */
  hasInputIn(period: Period): boolean {
    return this.marks.some((mark) => mark.input && mark.period === period);
  }

  /**
   * The sink of the period in which the event was tracked. It also adds to the event's envelope. An
   * event that had to wait until `sendableAt` needs consent only then.
   */
  sinkFor(event: TrafficEvent, sendableAt = 0): TrafficSink {
    const period = this.place(event) ?? this.periodOfArrival(event);
    const hasWaited = sendableAt > (event.envelope!.time ?? Infinity);
    if (!period.isSkipped)
      return this.count(event, period, hasWaited ? this.periodAt(sendableAt) : period);
    this.skippedEvents.push(event);
    return period.sink;
  }

  periodAt(time: number): Period {
    return this.marks.filter(({ at }) => at <= time).at(-1)?.period ?? this.currentPeriod();
  }

  /**
   * A timestamp that no frame's clock has reached is the app's own, and does not show that the event
   * was tracked in skipped time. Such an event counts, as one with a timestamp from before the test does.
   */
  countFutureEvents(frames: FrameStatus[]): void {
    if (!frames.length) return;
    const latest = Math.max(...frames.map(({ now }) => now)) + STATUS_DELAY_MS;
    for (const event of this.skippedEvents.splice(0))
      if ((event.envelope!.time ?? 0) > latest)
        this.count(event, this.currentPeriod()).onEvent(event);
  }

  private count(event: TrafficEvent, period: Period, { withoutConsent } = period): TrafficSink {
    if (event.kind !== "unread") this.eventCount++;
    if (this.runsEffectsTwice) event.envelope!.runsEffectsTwice = true;
    if (period.isOutsideTest) event.envelope!.isOutsideTest = true;
    // Nothing has left the browser when an event enters the dataLayer.
    const vendor = vendorOf(event.source);
    if (vendor && withoutConsent?.(vendor)) event.envelope!.withoutConsent = true;
    return period.sink;
  }

  /** Returns the event's period, if its timestamp shows that. */
  private place(event: TrafficEvent): Period | undefined {
    const { sent, envelope = {} } = event;
    if (sent) envelope.time = timeIn(sent.createdAt);
    const time = envelope.time ?? this.latest?.at ?? 0;
    const earlier = this.marks.filter(({ at }) => at <= time);
    const inputs = earlier.filter(({ input }) => input);
    if (typeof envelope.url !== "string")
      envelope.page = inputs.filter(({ path }) => path).at(-1)?.path;
    envelope.context = this.context;
    this.describeAction(event, time, inputs);
    if (!envelope.time || !earlier.length) return undefined;
    // If a test sets the clock back, the clock can pass a time twice. The second pass is then meant.
    const hasPassed = time <= Date.now() + this.clockOffset + MARK_DELAY_MS;
    return earlier.reduce((found, mark) => (hasPassed && found.id > mark.id ? found : mark)).period;
  }

  /**
   * Without a timestamp, an event that arrives in skipped time may have been tracked in it. That is
   * ruled out for a library that reads the dataLayer, which is muted by then. A change to a user's
   * profile counts too, because Mixpanel sends those only from a timer.
   */
  private periodOfArrival({ source, kind, isExplicit, envelope }: TrafficEvent): Period {
    const isMuted = this.hasDataLayer && vendorOf(source)?.readsDataLayer;
    const isUnknown =
      this.isSkipping && !isMuted && !(isExplicit && kind !== "pixel") && !envelope!.time;
    return isUnknown ? this.skippedPeriod() : this.currentPeriod();
  }
}
