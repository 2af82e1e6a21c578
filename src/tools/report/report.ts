import type { Comparison } from "../inspection/baseline.js";
import type { PlannedCount } from "../inspection/Coverage.js";
import type { Issue, IssueName } from "../inspection/IssueList.js";
import { listSome, plural } from "./terminal.js";

/** What one run of `check` found. */
export interface Result {
  /** Those that fail the run. */
  issues: Issue[];
  eventCount: number;
  baseline?: Comparison;
  coverage?: PlannedCount[];
}

export function totalLine({ issues, eventCount, baseline }: Result): string {
  const noun = baseline ? "new issue" : "issue";
  return `${issues.length ? plural(issues.length, noun) : `No ${noun}s`} in ${plural(eventCount, "event")}.`;
}

export function baselineLine({ known, gone }: Comparison): string {
  const more = gone.length ? `; ${gone.length} no longer occur${gone.length > 1 ? "" : "s"}:` : ".";
  return `Baseline: ${plural(known.length, "known issue")}${more}`;
}

export const describeEntry = ({ code, eventName, propertyName }: IssueName) =>
  `${eventName}: ${code}${propertyName ? ` "${propertyName}"` : ""}`;

export function coverageLine(coverage: PlannedCount[]): string {
  const unseen = coverage.filter(({ count }) => !count).map(({ name }) => name);
  const line = `Coverage: ${coverage.length - unseen.length} of ${plural(coverage.length, "planned event")} seen.`;
  return unseen.length ? `${line} Not seen: ${listSome(unseen)}.` : line;
}

export function formatBaselineReport(baseline: Comparison): string[] {
  return [baselineLine(baseline), ...baseline.gone.map((entry) => `  ${describeEntry(entry)}`)];
}

/** The issues under their events' names, then the totals. */
export function formatReport(result: Result): string[] {
  const { issues, baseline, coverage } = result;
  const byEvent = new Map<string, string[]>();
  const codeWidth = issues.reduce((width, { code }) => Math.max(width, code.length), 0);
  const countWidth = issues.reduce((width, { count }) => Math.max(width, `${count}`.length), 0);
  for (const { eventName, code, message, count } of issues) {
    if (!byEvent.has(eventName)) byEvent.set(eventName, [eventName]);
    byEvent
      .get(eventName)!
      .push(`  ${`${count}`.padStart(countWidth)}×  ${code.padEnd(codeWidth)}  ${message}`);
  }
  return [
    ...Array.from(byEvent.values()).flatMap((lines) => [...lines, ""]),
    totalLine(result),
    ...(baseline ? formatBaselineReport(baseline) : []),
    ...(coverage ? [coverageLine(coverage)] : []),
  ];
}
