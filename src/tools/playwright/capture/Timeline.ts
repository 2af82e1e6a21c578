// What happened in a context and when, by its pages' clock. An event's timestamp then says in which
// test it was tracked, on which page, and after which input.
import { randomUUID } from "node:crypto";
import { attempt } from "../../../support/safely.js";
import { WITHIN_TEST_MS } from "../../inspection/audit/sameAction.js";
import type { Envelope, TrafficEvent, TrafficSink } from "../../vendors/common/event.js";
import { timeIn } from "../../vendors/common/readers.js";
import { vendorOf } from "../../vendors/registry.js";

const MAX_MARKS = 5000;
/** A handler may wait this long, for a response for example, before it tracks its event. */
const HANDLER_MS = 1500;

/** A stretch of time whose events are all treated alike. */
export interface Period {
  sink: TrafficSink;
  withoutConsent?: boolean;
  /** Such as in `beforeAll`. */
  isOutsideTest?: boolean;
}

/** An input, a navigation, or just the start of a period. */
export interface Mark {
  at: number;
  period: Period;
  input?: string;
  /** These are set for a navigation of a whole tab. */
  path?: string;
  isLoad?: boolean;
  tab?: unknown;
}

type Numbered = Mark & { id: number };

const hasRepeat = (values: unknown[]) => new Set(values).size < values.length;

export class Timeline {
  private context = randomUUID();
  /** By time. Marks with the same time, as under a fixed clock, stay in their order. */
  private marks: Numbered[] = [];
  private count = 0;
  private latest?: Numbered;
  /** For each library, the time of its latest burst of events and of the one before. */
  private bursts = new Map<string, [before: number, latest: number]>();

  add(mark: Mark): void {
    let index = this.marks.length;
    while (index && this.marks[index - 1].at > mark.at) index--;
    this.marks.splice(index, 0, (this.latest = { ...mark, id: ++this.count }));
    if (this.marks.length > MAX_MARKS) this.marks.shift();
  }

  forget(period: Period): void {
    this.marks = this.marks.filter((mark) => mark.period !== period);
  }

  /** Whether there has been any input or navigation in that period. */
  hasInputIn(period: Period): boolean {
    return this.marks.some((mark) => mark.input && mark.period === period);
  }

  /** Adds to the event's envelope. Returns its period, if its timestamp shows that. */
  place({ source, sent, envelope = {} }: TrafficEvent): Period | undefined {
    if (sent) envelope.time = timeIn(sent.createdAt);
    const time = envelope.time ?? this.latest?.at ?? 0;
    const earlier = this.marks.filter(({ at }) => at <= time);
    const inputs = earlier.filter(({ input }) => input);
    const visits = inputs.filter(({ path }) => path);
    if (typeof envelope.url !== "string") envelope.page = visits.at(-1)?.path;
    envelope.context = this.context;
    if (this.followsRepeatedInput(`${source} ${envelope.host}`, time, inputs))
      envelope.mayBeSeveralActions = true;

    if (vendorOf(source)?.hasNoTimestamps) {
      // A test's page is always in front, and there only a gap of 0 is left out.
      envelope.gap ??= 0;
      const isRevisited = (visit: Mark) => !visit.isLoad && visits.some(isEarlierVisitTo(visit));
      if (envelope.view !== undefined && visits.some(isRevisited)) envelope.mayBeRevisit = true;
    } else if (envelope.time) this.placeInTab(envelope, visits, inputs.at(-1));
    return envelope.time ? earlier.at(-1)?.period : undefined;
  }

  private placeInTab(envelope: Envelope, visits: Numbered[], input: Numbered | undefined): void {
    const path = attempt(() => new URL(String(envelope.url)).pathname);
    const open = Array.from(new Map(visits.map((visit) => [visit.tab, visit])).values());
    const candidates = open.filter((visit) => !path || visit.path === path);
    // Two tabs that show the same page send the same events.
    if (hasRepeat(candidates.map((visit) => visit.path))) return;
    envelope.action = input?.id;
    if (envelope.view !== undefined && candidates.length === 1)
      envelope.pageLoad = String(candidates[0].id);
  }

  /** Any input since the library's previous events may be the cause, as it may have been starting. */
  private followsRepeatedInput(library: string, time: number, inputs: Mark[]): boolean {
    const [older = 0, newer = 0] = this.bursts.get(library) ?? [];
    const previous = time - newer > WITHIN_TEST_MS ? newer : older;
    this.bursts.set(library, [previous, time]);
    const loadedAt = inputs.filter(({ isLoad }) => isLoad).at(-1)?.at ?? 0;
    const from = Math.min(time - HANDLER_MS, Math.max(previous, loadedAt - 1));
    return hasRepeat(inputs.filter(({ at }) => at > from).map(({ input }) => input));
  }
}

const isEarlierVisitTo = (visit: Mark) => (other: Mark) =>
  other !== visit && other.at <= visit.at && other.path === visit.path;
