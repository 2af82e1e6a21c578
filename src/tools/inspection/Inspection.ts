import { Plan } from "../../plan/Plan.js";
import type { Spec, Warn } from "../../validation/rules.js";
import { toRecord, toRefusalRecord } from "../traffic/recording.js";
import { createRetryFilter } from "../traffic/retries.js";
import type { Refusal, TrafficEvent, TrafficSink } from "../vendors/common/event.js";
import { isHeartbeat, vendorOf } from "../vendors/registry.js";
import type { Check, CheckedEvent, CheckRun, Finder } from "./checks/common/Check.js";
import { CHECKS, groupOf } from "./checks/registry.js";
import {
  clip,
  combine,
  IssueList,
  MAX_ISSUES,
  type EventIssue,
  type IsListed,
  type Issue,
  type IssueName,
  type TimedIssue,
} from "./issues/IssueList.js";
import { maskIssue, maskName } from "./personalData/maskPath.js";
import { fitToPlan, plannedNameOf } from "./plan/fitToPlan.js";
import { Coverage } from "./state/Coverage.js";
import { Inventory } from "./state/Inventory.js";
import { Refusals } from "./state/Refusals.js";
import { isSwitchedOff, whySkipped } from "./switches.js";
import { readEvent, withoutAutomaticEntities, type ReceivedEvent } from "./values/readEvent.js";
import type { Reveal } from "./values/valuesOfSchema.js";

export interface InspectionOptions {
  plan?: Plan;
  reveal?: Reveal;
  /** What `switchedOff` gives. */
  off: Set<string>;
  /** Warns that a part of the input goes unchecked. It must print each message only once. */
  skip: Warn;
}

export interface Inspected {
  event: ReceivedEvent;
  /** Whether the app tracked it as an event, or the plan lists it. */
  isPrimary: boolean;
  /** The event's name, without any personal data. */
  name: string;
  eventIssues: EventIssue[];
  newIssues: Issue[];
}

/** Takes events through the checks. `dev`, `check` and the Playwright gate all use it. */
export class Inspection implements TrafficSink, CheckRun {
  /** Receives the lines of a recording, from which a later inspection finds the same issues. */
  record?: (line: string) => void;
  /** The events that were checked, apart from automatic ones that the plan does not list. */
  eventCount = 0;
  /** Those automatic ones, if a check covered them. */
  automaticCount = 0;
  /** Whether any event was checked. If there is a plan, only an event that it applies to counts. */
  hasChecked = false;
  /** Whether some issues are not listed. */
  isFull = false;
  plan: Plan | undefined;
  readonly skip: Warn;
  readonly coverage = new Coverage();
  readonly refusals = new Refusals();
  readonly inventory = new Inventory();
  off: Set<string>;
  /** Decides about each issue of the next events. The Playwright reporter leaves out what a test has accepted. */
  admits: (issue: IssueName) => boolean = () => true;
  private finders: (Finder & { check: Check })[];
  private issueList = new IssueList(() => this.onFull());
  private origins = new WeakMap<Issue, string[] | undefined>();
  private isRetry = createRetryFilter();
  private number = 0;
  /** The names of the calls and hits that were switched off, as issues give them. */
  private skippedNames = new Set<string>();

  constructor(private options: InspectionOptions) {
    ({ plan: this.plan, skip: this.skip, off: this.off } = options);
    this.finders = CHECKS.map((check) => ({ check, ...check.start(this) }));
  }

  /** A baseline decides which side of a disagreement between events is blamed. */
  issues(isListed: IsListed = () => false): Issue[] {
    const settled = this.finders.filter(({ finish }) => finish);
    const isFinal = ({ issue }: TimedIssue) =>
      !settled.some(({ check }) => issue.code in check.codes);
    const timed = combine([
      ...this.issueList.all.filter(isFinal),
      ...settled
        .flatMap(({ finish }) => finish!(isListed))
        .filter(({ issue }) => this.seeks(issue.code)),
    ]);
    for (const { issue, origins } of timed) this.origins.set(issue, origins?.lines);
    if (timed.length > MAX_ISSUES) this.onFull();
    return timed.slice(0, MAX_ISSUES).map(({ issue }) => issue);
  }

  /** Gives a function that lists an earlier event's issues as they stand now. */
  review(): (inspected: Inspected) => EventIssue[] {
    const finders = this.finders.filter(({ review }) => review);
    const reviews = finders.map(({ review }) => review!());
    const isSettled = ({ code }: EventIssue) => !finders.some(({ check }) => code in check.codes);
    return ({ event, eventIssues }) => [
      ...eventIssues.filter(isSettled),
      ...reviews.flatMap((review) => review(event)).filter(({ code }) => this.seeks(code)),
    ];
  }

  /** Where one of `issues()` occurred. */
  originsOf(issue: Issue): string[] {
    return this.origins.get(issue) ?? [];
  }

  /** Whether this run would have found a baseline's entry, had it occurred. */
  lookedFor({ code, eventName }: IssueName): boolean {
    return this.seeks(code) && !this.skippedNames.has(maskName(eventName));
  }

  private seeks(code: string): boolean {
    return !this.off.has(code) && !this.off.has(groupOf(code)!);
  }

  onRefusal(refusal: Refusal): void {
    const issue = {
      code: "NotDelivered",
      eventName: maskName(refusal.eventName),
      kind: refusal.source,
    };
    if (this.admits(issue) && this.refusals.add(refusal)) this.record?.(toRefusalRecord(refusal));
  }

  /** Gives nothing for a retry, or an event that no check reads. Throws an InputError. */
  onEvent(sent: TrafficEvent): Inspected | undefined {
    const isRetry = this.isRetry(sent);
    const inspected = isRetry ? undefined : this.filter(sent);
    if (!isRetry || this.refusals.noteRetry(sent)) this.record?.(toRecord(sent, new Date()));
    return inspected;
  }

  /** For an event that is not validated, but is not missing either. */
  noteArrival(name: string): void {
    if (this.plan?.candidatesFor(name).length) this.coverage.addArrival(name);
  }

  private filter(sent: TrafficEvent): Inspected | undefined {
    const { kind, properties } = sent;
    const [isOff, warning] = [isSwitchedOff(this.off, sent), whySkipped(this.off, sent)];
    if (warning) this.skip(warning);
    if (!isOff && (properties || kind !== "call")) return this.inspect(sent);

    const plannedName = plannedNameOf(sent, this.plan);
    this.noteArrival(plannedName);
    if (isOff && this.skippedNames.size < MAX_ISSUES)
      this.skippedNames.add(clip(plannedName)).add(clip(maskName(sent.eventName)));
    // A hit that is not read still counts in a test of consent.
    return kind === "call" ? undefined : this.inspect({ ...sent, kind: "unread" });
  }

  private inspect(sent: TrafficEvent): Inspected | undefined {
    const { kind, envelope = {} } = sent;
    this.inventory.add(sent);
    const meant = fitToPlan(sent, this.plan);
    const event = readEvent(meant ?? sent, this.options.reveal);
    if (event.limit) this.skip(`Some events are checked only as far as ${event.limit}.`);
    const plain = event.properties === sent.properties ? event : readEvent(sent, undefined);
    const checked: CheckedEvent = {
      sent,
      number: ++this.number,
      vendor: vendorOf(sent.source),
      envelope,
      values: withoutAutomaticEntities(plain),
      fitted: meant && event,
      spec: meant && this.specOf(event),
    };
    const name = maskName(event.eventName);
    const eventIssues: EventIssue[] = [];
    for (const { check, find } of this.finders) {
      if (!find || !check.kinds.includes(kind) || this.off.has(check.group)) continue;
      for (const found of find(checked)) {
        const issue = maskIssue(found, event.values);
        if (this.seeks(issue.code) && this.admits({ ...issue, eventName: clip(name) }))
          eventIssues.push(issue);
      }
    }

    const newIssues = eventIssues.length
      ? this.issueList.add(name, eventIssues, this.number, sent)
      : [];
    if (kind === "unread") return undefined;
    const isAudited = !this.off.has("personalData") || (!this.off.has("audit") && kind !== "pixel");
    // A pixel's hit counts as an event, although no plan has to list it.
    if (meant || kind === "pixel") this.eventCount++;
    else if (isAudited) this.automaticCount++;
    if (this.plan ? checked.spec : meant || isAudited) this.hasChecked = true;
    if (meant) this.coverage.add(event, name, this.plan, checked.spec?.candidates.length === 0);
    const isPrimary = kind === "app" || !!checked.spec?.candidates.length;
    return { event, isPrimary, name, eventIssues, newIssues };
  }

  /** A plan need not list calls and heartbeats. */
  private specOf(event: ReceivedEvent): Spec | undefined {
    const spec = this.plan?.specFor(event.eventName, event.iglu, event.values);
    const mayBeUnlisted = event.kind === "call" || isHeartbeat(event);
    return mayBeUnlisted && !spec?.candidates.length ? undefined : spec;
  }

  private onFull(): void {
    this.isFull = true;
    this.skip("There are too many issues; further ones are not listed.");
  }
}
