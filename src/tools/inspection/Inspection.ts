import type { Plan } from "../../plan/Plan.js";
import { validateEvent } from "../../validation/EventValidator.js";
import type { Spec, Warn } from "../../validation/rules.js";
import { eventOfCall } from "../vendors/common/calls.js";
import type { Refusal, TrafficEvent, TrafficSink } from "../vendors/common/event.js";
import { toRecord, toRefusalRecord } from "../traffic/recording.js";
import { createRetryFilter } from "../traffic/retries.js";
import { isHeartbeat, isPixel, vendorOf } from "../vendors/registry.js";
import { Audit } from "./audit/Audit.js";
import { notDelivered } from "./audit/notDelivered.js";
import { Coverage } from "./Coverage.js";
import { DriftBySource } from "./DriftBySource.js";
import { type IsListed } from "./drift/driftIssues.js";
import { fitToPlan } from "./fitToPlan.js";
import { Inventory } from "./Inventory.js";
import { checkOf } from "./issues/codes.js";
import {
  combine,
  IssueList,
  MAX_ISSUES,
  type EventIssue,
  type Issue,
  type TimedIssue,
} from "./issues/IssueList.js";
import { Origins } from "./origins/Origins.js";
import { SkippedEvents } from "./SkippedEvents.js";
import { redact } from "./personalData/findPersonalData.js";
import { readEvent, type ReceivedEvent } from "./values/readEvent.js";
import { Refusals } from "./Refusals.js";
import type { Reveal } from "./values/valuesOfSchema.js";
import { withPersonalData } from "./withPersonalData.js";

export interface InspectionOptions {
  plan?: Plan;
  reveal?: Reveal;
  findsPersonalData?: boolean;
  audits?: boolean;
  /** Whether pages' properties and users' traits are validated too. */
  checksCalls?: boolean;
  checksPixels?: boolean;
  /** Makes `onEvent` return automatic events too, even if no check reads them. */
  returnsSkipped?: boolean;
  /** It must print each message only once. */
  warn: Warn;
}

export interface Inspected {
  event: ReceivedEvent;
  /** Whether it is an automatic event that the plan does not list. */
  isSkipped: boolean;
  /** The event's name, without any personal data. */
  name: string;
  eventIssues: EventIssue[];
  newIssues: Issue[];
}

/** Takes events and collects their issues. `dev`, `check` and the Playwright gate all use it. */
export class Inspection implements TrafficSink {
  plan: Plan | undefined;
  /** Receives the lines of a recording, from which a later inspection finds the same issues. */
  record?: (line: string) => void;
  /** Does not include skipped automatic events. */
  eventCount!: number;
  /** Whether some issues are not listed. */
  isFull!: boolean;
  coverage!: Coverage;
  skipped!: SkippedEvents;
  refusals!: Refusals;
  inventory!: Inventory;
  private origins!: Origins;
  private audit!: Audit;
  private issueList!: IssueList;
  private drift!: DriftBySource;
  private isRetry!: ReturnType<typeof createRetryFilter>;
  /** The number of the latest event. */
  private now = 0;

  constructor(private options: InspectionOptions) {
    this.plan = options.plan;
    this.forget();
  }

  /** A baseline decides which side of a disagreement between events is blamed. */
  issues(isListed: IsListed = () => false): Issue[] {
    const timed = [
      // These drift issues compared each event with the first of its kind. The finders give the
      // final ones.
      ...this.issueList.all.filter(({ issue }) => checkOf(issue.code) !== "drift"),
      ...this.drift.issues(isListed),
      ...this.undelivered(),
    ];
    const issues = combine(timed);
    this.origins.attach(timed);
    if (issues.length > MAX_ISSUES) this.onFull();
    return issues.slice(0, MAX_ISSUES);
  }

  /** Where an issue of the latest `issues()` first occurred, for events that were read from a file. */
  originOf(issue: Issue): string | undefined {
    return this.origins.of(issue);
  }

  seeks(code: string): boolean {
    if (checkOf(code) === "audit") return !!this.options.audits;
    return checkOf(code) !== "personalData" || !!this.options.findsPersonalData;
  }

  forget(): void {
    this.eventCount = 0;
    this.isFull = false;
    this.issueList = new IssueList(() => this.onFull());
    this.audit = new Audit(!!this.options.audits);
    this.coverage = new Coverage();
    this.skipped = new SkippedEvents();
    this.refusals = new Refusals();
    this.inventory = new Inventory();
    this.origins = new Origins();
    this.drift = new DriftBySource((name) => this.show(name), this.options.warn);
    this.isRetry = createRetryFilter();
  }

  onRefusal(refusal: Refusal): void {
    if (!isPixel(refusal) && this.refusals.add(refusal)) this.record?.(toRefusalRecord(refusal));
  }

  /**
   * Returns the event and the call in it, as far as a check reads them. A retry gives neither. Throws
   * an InputError.
   */
  onEvent(sent: TrafficEvent): Inspected[] {
    const { findsPersonalData, returnsSkipped, checksCalls } = this.options;
    if (isPixel(sent) && !this.checksPixels) return (this.onUncheckedPixel(sent.source), []);
    if (this.isRetry(sent)) {
      if (this.refusals.noteRetry(sent)) this.record?.(toRecord(sent, new Date(), checksCalls));
      return [];
    }
    this.inventory.add(sent);
    const meant = fitToPlan(sent, this.plan);
    const isSearched =
      meant || isPixel(sent) || findsPersonalData || returnsSkipped || this.isAudited(sent);
    const event = isSearched ? readEvent(meant ?? sent, this.options.reveal) : undefined;
    this.record?.(toRecord(sent, new Date(), checksCalls));
    const inspected = event ? [this.inspect(sent, event, !meant)] : [];
    const call = sent.call && this.inspectCall(sent);
    if (!meant && !call && !isPixel(sent)) this.skipped.add(sent);
    return call ? [...inspected, call] : inspected;
  }

  onUnreadTracker(label: string): void {
    this.inventory.unread.add(label);
  }

  onUncheckedPixel(source: string): void {
    this.inventory.unchecked.add(vendorOf(source)!);
  }

  get checksPixels(): boolean {
    return !!this.options.checksPixels;
  }

  get checksCalls(): boolean {
    return !!this.options.checksCalls;
  }

  /** How many automatic events the audit covered, in addition to the app's events. */
  get auditedAutomaticCount(): number {
    return this.options.audits ? this.skipped.count : 0;
  }

  private isAudited({ envelope }: TrafficEvent): boolean {
    return !!(this.options.audits || envelope?.withoutConsent);
  }

  private show(name: string): string {
    return this.options.findsPersonalData ? redact(name) : name;
  }

  private undelivered(): TimedIssue[] {
    const list = new IssueList(() => this.onFull());
    for (const refusal of this.options.audits ? this.refusals.all : []) {
      const added = list.add(this.show(refusal.eventName), [notDelivered(refusal)], ++this.now);
      if (added.length) this.origins.note(this.now, refusal);
    }
    return list.all;
  }

  private inspect(sent: TrafficEvent, event: ReceivedEvent, isUnplanned: boolean): Inspected {
    // A pixel's hit counts as an event, although no plan has to list it.
    const isSkipped = isUnplanned && !isPixel(sent);
    const { eventName, iglu, values, limit } = event;
    if (limit) this.options.warn(`Some events are checked only as far as ${limit}.`);
    this.now++;
    let spec = isUnplanned ? undefined : this.plan?.specFor(eventName, iglu, values);
    if (isHeartbeat(event) && !spec?.candidates.length) spec = undefined;
    const found = isUnplanned ? [] : this.validate(event, spec);
    if (this.isAudited(sent)) found.push(...this.audit.findIn(sent, event));
    const { name, eventIssues } = this.options.findsPersonalData
      ? withPersonalData(found, {
          event,
          sentName: sent.eventName,
          isSkipped,
          plan: this.plan,
          spec,
        })
      : { name: eventName, eventIssues: found };

    if (!isSkipped) this.eventCount++;
    if (!isUnplanned) this.coverage.add(event, name, this.plan, spec?.candidates.length === 0);
    return { event, isSkipped, name, eventIssues, newIssues: this.list(sent, name, eventIssues) };
  }

  /** A call is only validated, because traits are meant to be personal and are often repeated. */
  private inspectCall(sent: TrafficEvent): Inspected | undefined {
    const { checksCalls, warn } = this.options;
    const { type: name, isWithheld } = sent.call!;
    const call = checksCalls ? eventOfCall(sent) : undefined;
    if (checksCalls && isWithheld)
      warn("Some calls are not validated, because they were recorded without --calls.");
    if (!call) return void this.coverage.addArrival(name);

    const event = readEvent(fitToPlan(call, this.plan)!, undefined);
    const spec = this.plan?.candidatesFor(name).length ? this.plan.specFor(name) : undefined;
    if (this.plan && !spec)
      warn(
        `The plan has no rules for "${name}", so those calls are only compared with each other.`,
      );
    this.now++;
    this.eventCount++;
    this.coverage.add(event, name, this.plan, false);
    const eventIssues = this.validate(event, spec).map((eventIssue) => ({
      ...eventIssue,
      propertyName: this.show(eventIssue.propertyName),
      message: this.show(eventIssue.message),
    }));
    const newIssues = this.list(sent, name, eventIssues);
    return { event, isSkipped: false, name, eventIssues, newIssues };
  }

  /** Compares the event with the plan, and with earlier events where the plan is silent. */
  private validate(event: ReceivedEvent, spec: Spec | undefined): EventIssue[] {
    const violations = spec ? validateEvent(spec, event).violations : [];
    return [...violations, ...this.drift.add(event, this.plan, spec, this.now)];
  }

  /** Returns the issues that are new. */
  private list(sent: TrafficEvent, name: string, eventIssues: EventIssue[]): Issue[] {
    const newIssues = eventIssues.length ? this.issueList.add(name, eventIssues, this.now) : [];
    if (newIssues.length || this.drift.hasNews(sent.source)) this.origins.note(this.now, sent);
    return newIssues;
  }

  private onFull(): void {
    this.isFull = true;
    this.options.warn("There are too many issues; further ones are not listed.");
  }
}
