// Where each issue first occurred: a file's line or a HAR's entry, and the page.
import { attempt } from "../../../support/safely.js";
import type { Envelope, TrafficEvent } from "../../vendors/common/event.js";
import { clip, keyOf, type Issue, type TimedIssue } from "../issues/IssueList.js";
import { maskPath } from "../personalData/maskPath.js";

/** It never has the query, where personal data is usual. */
export function pagePathOf({ url, page }: Envelope = {}): string | undefined {
  const path = attempt(() => new URL(String(url)).pathname) ?? page;
  return typeof path === "string" ? maskPath(clip(path)) : undefined;
}

export class Origins {
  /** Only the events that had something new are kept, so this does not grow with their number. */
  private ofEvent = new Map<number, string>();
  private ofIssue = new Map<string, string | undefined>();

  note(number: number, { origin, envelope }: Pick<TrafficEvent, "origin" | "envelope">): void {
    if (!origin) return;
    const path = pagePathOf(envelope);
    this.ofEvent.set(number, path ? `${origin}, on ${path}` : origin);
  }

  /** The issues must be in the order of their arrival. */
  attach(timed: TimedIssue[]): void {
    this.ofIssue.clear();
    for (const { issue, since, example = since } of this.ofEvent.size ? timed : []) {
      if (!this.ofIssue.has(keyOf(issue)))
        this.ofIssue.set(keyOf(issue), this.ofEvent.get(example));
    }
  }

  of(issue: Issue): string | undefined {
    return this.ofIssue.get(keyOf(issue));
  }
}
