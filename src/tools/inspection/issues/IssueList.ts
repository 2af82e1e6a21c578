import type { TrafficEvent } from "../../vendors/common/event.js";
import { originOf, Origins } from "./Origins.js";

export const MAX_ISSUES = 10_000;
/** For names and messages, which senders can make as long as they like. */
const MAX_TEXT = 1000;

/** An issue as it occurs in one event. */
export interface EventIssue {
  code: string;
  /** Empty where the whole event is meant. */
  propertyName: string;
  message: string;
  /** Distinguishes issues of one code at one path, such as an e-mail address and a card number. */
  kind?: string;
}

export interface IssueName {
  code: string;
  eventName: string;
  propertyName?: string;
  kind?: string;
}

export interface Issue extends IssueName {
  message: string;
  count: number;
}

/** An issue, with the number of the first event that had it. Issues are listed in that order. */
export interface TimedIssue {
  issue: Issue;
  since: number;
  origins?: Origins;
}

/** The `since` of an issue that belongs to no event. */
export const LAST = Number.MAX_SAFE_INTEGER;

/** Whether a baseline has the issue. */
export type IsListed = (issue: IssueName) => boolean;

export const withoutIndexes = (propertyName: string) => propertyName.replace(/\[\d+\]/g, "[]");

/** One mistake in a list's items is one issue, at whatever places it shows. */
export function keyOf({ code, eventName, propertyName = "", kind = "" }: IssueName): string {
  return `${code} ${kind} ${eventName.length} ${eventName}${withoutIndexes(propertyName)}`;
}

/** Copying through a Buffer frees the long string, which a slice would keep in memory. */
export function clip(text: string): string {
  return text.length > MAX_TEXT ? Buffer.from(text.slice(0, MAX_TEXT)).toString() + "…" : text;
}

/** Makes one issue of two, such that it does not matter which came first. */
function merge(issue: Issue, { propertyName = "", message }: Omit<Issue, "count">): void {
  if (issue.propertyName && issue.propertyName !== propertyName) {
    // An issue keeps its list index as long as it has occurred at only one index.
    const anywhere = withoutIndexes(propertyName);
    issue.message = issue.message.replace(issue.propertyName, () => anywhere);
    message = message.replace(propertyName, () => anywhere);
    issue.propertyName = anywhere;
  }
  if (message < issue.message) issue.message = message;
}

/** One list, in the order of first arrival, in which one mistake seen at several vendors is one issue. */
export function combine(timed: TimedIssue[]): TimedIssue[] {
  const all = new Map<string, TimedIssue>();
  for (const each of timed.sort((a, b) => a.since - b.since)) {
    const known = all.get(keyOf(each.issue))?.issue;
    if (!known) all.set(keyOf(each.issue), { ...each, issue: { ...each.issue } });
    else {
      merge(known, each.issue);
      known.count += each.issue.count;
    }
  }
  return Array.from(all.values());
}

/** One issue for each code, event and property, with the number of events that had it. */
export class IssueList {
  private issues = new Map<string, TimedIssue>();

  constructor(private onFull: () => void) {}

  get all(): TimedIssue[] {
    return Array.from(this.issues.values());
  }

  /** Counts the issues of the event with the number `now`, and returns those that are new. */
  add(
    name: string,
    eventIssues: EventIssue[],
    now: number,
    event: Pick<TrafficEvent, "origin" | "envelope">,
  ): Issue[] {
    const eventName = clip(name);
    const added: Issue[] = [];
    const counted = new Set<Issue>();

    for (const { code, kind, ...eventIssue } of eventIssues) {
      const [propertyName, message] = [clip(eventIssue.propertyName), clip(eventIssue.message)];
      const found = {
        code,
        eventName,
        ...(propertyName && { propertyName }),
        ...(kind && { kind }),
        message,
      };
      const key = keyOf(found);
      if (this.issues.has(key)) merge(this.issues.get(key)!.issue, found);
      else if (this.issues.size < MAX_ISSUES) {
        this.issues.set(key, { issue: { ...found, count: 0 }, since: now, origins: new Origins() });
        added.push(this.issues.get(key)!.issue);
      } else {
        this.onFull();
        continue;
      }
      const { issue, origins } = this.issues.get(key)!;
      if (!origins!.isFull) origins!.add(originOf(event));
      if (!counted.has(issue)) issue.count++;
      counted.add(issue);
    }
    return added;
  }
}
