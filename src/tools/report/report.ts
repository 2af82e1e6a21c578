import type { Comparison } from "../inspection/issues/baseline.js";
import type { PlannedCount } from "../inspection/Coverage.js";
import type { Issue, IssueName } from "../inspection/issues/IssueList.js";
import type { Result } from "../inspection/result.js";
import { listSome, plural } from "../text.js";
import type { Refusal } from "../vendors/common/event.js";

export function totalLine({ issues, eventCount, automaticCount, baseline }: Result): string {
  const noun = baseline ? "new issue" : "issue";
  const own = automaticCount
    ? `, and ${automaticCount.toLocaleString("en")} of the libraries' own`
    : "";
  return `${issues.length ? plural(issues.length, noun) : `No ${noun}s`} in ${plural(eventCount, "event")}${own}.`;
}

export function baselineLine({ known, gone }: Comparison): string {
  const more = gone.length ? `; ${gone.length} no longer occur${gone.length > 1 ? "" : "s"}:` : ".";
  return `Baseline: ${plural(known.length, "known issue")}${more}`;
}

export const describeEntry = ({ code, eventName, propertyName, kind }: IssueName) =>
  `${eventName}: ${code}${propertyName ? ` "${propertyName}"` : ""}${kind ? ` (${kind})` : ""}`;

export function coverageLine(coverage: PlannedCount[]): string {
  const unseen = coverage.filter(({ count }) => !count).map(({ label }) => label);
  const line = `Coverage: ${coverage.length - unseen.length} of ${plural(coverage.length, "planned event")} seen.`;
  return unseen.length ? `${line} Not seen: ${listSome(unseen)}.` : line;
}

export function formatBaselineReport(baseline: Comparison): string[] {
  return [baselineLine(baseline), ...baseline.gone.map((entry) => `  ${describeEntry(entry)}`)];
}

/** The issues under their events' names, then the totals. `detailsOf` adds lines under an issue. */
export function formatReport(
  result: Result,
  detailsOf: (issue: Issue) => string[] = () => [],
): string[] {
  const { issues, baseline, coverage } = result;
  const byEvent = new Map<string, string[]>();
  const codeWidth = issues.reduce((width, { code }) => Math.max(width, code.length), 0);
  const countWidth = issues.reduce((width, { count }) => Math.max(width, `${count}`.length), 0);
  for (const issue of issues) {
    const { eventName, code, message, count } = issue;
    if (!byEvent.has(eventName)) byEvent.set(eventName, [eventName]);
    byEvent
      .get(eventName)!
      .push(
        `  ${`${count}`.padStart(countWidth)}×  ${code.padEnd(codeWidth)}  ${message}`,
        ...detailsOf(issue).map((line) => " ".repeat(countWidth + 7) + line),
      );
  }
  return [
    ...Array.from(byEvent.values()).flatMap((lines) => [...lines, ""]),
    totalLine(result),
    ...(baseline ? formatBaselineReport(baseline) : []),
    ...(coverage ? [coverageLine(coverage)] : []),
  ];
}

export function refusalWarning(refusals: Refusal[]): string | undefined {
  const counts = new Map<Refusal["refusedBy"], number>();
  for (const { refusedBy } of refusals) counts.set(refusedBy, (counts.get(refusedBy) ?? 0) + 1);
  const causes = Array.from(counts, ([by, count]) =>
    by === "CSP" ? `${count} blocked by the page's CSP` : `${count} refused with ${by}`,
  );
  if (!causes.length) return undefined;
  return `${plural(refusals.length, "event")} did not reach the vendor, and ${refusals.length > 1 ? "were" : "was"} checked all the same: ${causes.sort().join(", ")}.`;
}
