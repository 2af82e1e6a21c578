// Which tests had each issue, and on which pages.
import { notDelivered } from "../audit/notDelivered.js";
import { checkOf } from "../issues/codes.js";
import {
  clip,
  keyOf,
  MAX_ISSUES,
  type EventIssue,
  type Issue,
  type IssueName,
} from "../issues/IssueList.js";
import { pagePathOf } from "./Origins.js";
import { plural } from "../../text.js";
import type { Envelope, Refusal } from "../../vendors/common/event.js";

const MAX_TESTS = 10;
const MAX_PAGES = 3;

interface Test {
  /** With its file and line. */
  label: string;
}

interface Traced {
  name: string;
  eventIssues: EventIssue[];
  event: { envelope?: Envelope };
}

interface Trace {
  pagesByTest: Map<Test, Set<string>>;
  /** How many further tests there were, and the latest of them. */
  more: number;
  latest?: Test;
}

/** A disagreement is settled only at the end, so all that is known is who sent its event. */
const keyOfEvent = (eventName: string) => keyOf({ code: "", eventName });
const keyFor = (issue: IssueName) =>
  checkOf(issue.code) === "drift" ? keyOfEvent(issue.eventName) : keyOf(issue);

export class Traces {
  private traces = new Map<string, Trace>();

  /** A test's events must come together. */
  add(test: Test, { name, eventIssues, event }: Traced): void {
    const eventName = clip(name);
    const keys = eventIssues.map((eventIssue) =>
      keyOf({ ...eventIssue, eventName, propertyName: clip(eventIssue.propertyName) }),
    );
    for (const key of [keyOfEvent(eventName), ...keys]) this.note(key, test, event.envelope);
  }

  addRefusal(test: Test, refusal: Refusal): void {
    this.note(
      keyOf({ ...notDelivered(refusal), eventName: clip(refusal.eventName) }),
      test,
      refusal.envelope,
    );
  }

  linesFor(issue: Issue): string[] {
    const { pagesByTest = [], more = 0 } = this.traces.get(keyFor(issue)) ?? {};
    const lines = Array.from(pagesByTest, ([{ label }, pages]) =>
      pages.size ? `in ${label}, on ${Array.from(pages).join(", ")}` : `in ${label}`,
    );
    return more ? [...lines, `and in ${plural(more, "more test")}`] : lines;
  }

  private note(key: string, test: Test, envelope: Envelope | undefined): void {
    if (!this.traces.has(key) && this.traces.size >= 3 * MAX_ISSUES) return;
    const trace: Trace = this.traces.get(key) ?? {
      pagesByTest: new Map<Test, Set<string>>(),
      more: 0,
    };
    this.traces.set(key, trace);
    if (trace.latest !== test) {
      if (trace.pagesByTest.size < MAX_TESTS) trace.pagesByTest.set(test, new Set());
      else trace.more++;
      trace.latest = test;
    }
    const pages = trace.pagesByTest.get(test);
    const path = pages && pages.size < MAX_PAGES && pagePathOf(envelope);
    if (path) pages.add(path);
  }
}
