// What happened in a context and when, by its pages' clock. An event's timestamp then says in which
// test it was tracked, on which page, and after which input.
import { randomUUID } from "node:crypto";
import { createActionDescriber, type Input } from "../../inspection/audit/describeAction.js";
import type { TrafficEvent, TrafficSink } from "../../vendors/common/event.js";
import { timeIn } from "../../vendors/common/readers.js";

const MAX_MARKS = 5000;

/** A stretch of time whose events are all treated alike. */
export interface Period {
  sink: TrafficSink;
  withoutConsent?: boolean;
  /** Such as in `beforeAll`. */
  isOutsideTest?: boolean;
}

/** An input, a navigation, or just the start of a period. */
export type Mark = Omit<Input, "id"> & { period: Period };

type Numbered = Mark & { id: number };

export class Timeline {
  private context = randomUUID();
  /** By time. Marks with the same time, as under a fixed clock, stay in their order. */
  private marks: Numbered[] = [];
  private count = 0;
  private latest?: Numbered;
  private describeAction = createActionDescriber();

  add(mark: Mark): void {
    let index = this.marks.length;
    while (index && this.marks[index - 1].at > mark.at) index--;
    this.marks.splice(index, 0, (this.latest = { ...mark, id: ++this.count }));
    if (this.marks.length > MAX_MARKS) this.marks.shift();
  }

  /** It is later than the page's time if a test has set the clock back. */
  get latestTime(): number {
    return this.marks.at(-1)?.at ?? 0;
  }

  forget(period: Period): void {
    this.marks = this.marks.filter((mark) => mark.period !== period);
  }

  /** Whether there has been any input or navigation in that period. */
  hasInputIn(period: Period): boolean {
    return this.marks.some((mark) => mark.input && mark.period === period);
  }

  /** Adds to the event's envelope. Returns its period, if its timestamp shows that. */
  place(event: TrafficEvent): Period | undefined {
    const { sent, envelope = {} } = event;
    if (sent) envelope.time = timeIn(sent.createdAt);
    const time = envelope.time ?? this.latest?.at ?? 0;
    const earlier = this.marks.filter(({ at }) => at <= time);
    const inputs = earlier.filter(({ input }) => input);
    if (typeof envelope.url !== "string")
      envelope.page = inputs.filter(({ path }) => path).at(-1)?.path;
    envelope.context = this.context;
    this.describeAction(event, time, inputs);
    return envelope.time ? earlier.at(-1)?.period : undefined;
  }
}
