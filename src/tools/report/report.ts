import { groupOf } from "../inspection/checks/registry.js";
import type { Comparison } from "../inspection/issues/baseline.js";
import type { Issue, IssueName } from "../inspection/issues/IssueList.js";
import { maskName } from "../inspection/personalData/maskPath.js";
import type { Result } from "../inspection/result.js";
import type { PlannedCount } from "../inspection/state/Coverage.js";
import { listSome, plural } from "../text.js";
import type { Label, Line } from "./terminal.js";

const MAX_GROUP_DETAILS = 3;

export function totalLine({ issues, eventCount, automaticCount, baseline }: Result): string {
  const noun = baseline ? "new issue" : "issue";
  const found = issues.length ? plural(issues.length, noun) : `No ${noun}s`;
  const audited = automaticCount
    ? ` The audit also covered ${plural(automaticCount, "automatic event")}.`
    : "";
  return `${found} in ${plural(eventCount, "event")}.${audited}`;
}

export function baselineLine({ known, gone }: Comparison): string {
  const more = gone.length ? `; ${gone.length} no longer occur${gone.length > 1 ? "" : "s"}:` : ".";
  return `Baseline: ${plural(known.length, "known issue")}${more}`;
}

export const describeEntry = ({ code, eventName, propertyName, kind }: IssueName) =>
  `${maskName(eventName)}: ${code}${propertyName ? ` "${maskName(propertyName)}"` : ""}${kind ? ` (${kind})` : ""}`;

export function coverageLine(coverage: PlannedCount[]): string {
  const unseen = coverage.filter(({ count }) => !count).map(({ label }) => label);
  const line = `Coverage: ${coverage.length - unseen.length} of ${plural(coverage.length, "planned event")} seen.`;
  return unseen.length ? `${line} Not seen: ${listSome(unseen)}.` : line;
}

export function formatBaselineReport(baseline: Comparison): Line[] {
  const gone = baseline.gone.map((entry): Line => ({
    labels: [["  "]],
    text: describeEntry(entry),
  }));
  return [{ text: baselineLine(baseline) }, ...gone];
}

/** One mistake in a property that rides on several events, such as a parameter of GA4's `config`. */
function groupAcrossEvents(issues: Issue[]): Issue[][] {
  const groups = new Map<unknown, Issue[]>();
  for (const issue of issues) {
    const { code, propertyName, message } = issue;
    const key = propertyName && groupOf(code) !== "coverage" ? `${code} ${message}` : issue;
    (groups.get(key) ?? groups.set(key, []).get(key)!).push(issue);
  }
  return Array.from(groups.values());
}

const countOf = (group: Issue[]) => group.reduce((sum, { count }) => sum + count, 0);

function detailsOfGroup(group: Issue[], detailsOf: DetailsOf): string[] {
  if (group.length === 1) return detailsOf(group[0]);
  const firsts = group.slice(0, MAX_GROUP_DETAILS).flatMap((issue) => detailsOf(issue).slice(0, 1));
  return Array.from(new Set(firsts));
}

type DetailsOf = (issue: Issue) => string[];

/** The issues under their events' names. `detailsOf` adds lines under an issue. */
export function formatIssues(issues: Issue[], detailsOf: DetailsOf = () => []): Line[] {
  const byEvent = new Map<string, Line[]>();
  const codeWidth = issues.reduce((width, { code }) => Math.max(width, code.length), 0);
  const groups = groupAcrossEvents(issues);
  const countWidth = groups.reduce(
    (width, group) => Math.max(width, `${countOf(group)}`.length),
    0,
  );
  for (const group of groups) {
    const [{ code, message }, count] = [group[0], countOf(group)];
    const names = group.map(({ eventName }) => eventName);
    const eventName =
      names.length > 1 ? `${plural(names.length, "event")}: ${listSome(names)}` : names[0];
    if (!byEvent.has(eventName)) byEvent.set(eventName, [{ text: eventName, style: "bold" }]);
    const labels: Label[] = [
      [`  ${`${count}`.padStart(countWidth)}×  `, "dim"],
      [code, "red"],
      [" ".repeat(codeWidth - code.length + 2)],
    ];
    const indent: Label = [" ".repeat(countWidth + 7)];
    const details = detailsOfGroup(group, detailsOf).map((text): Line => ({
      labels: [indent],
      text,
      style: "dim",
    }));
    byEvent.get(eventName)!.push({ labels, text: message }, ...details);
  }
  return Array.from(byEvent.values()).flatMap((lines) => [...lines, ""]);
}

export function formatReport(result: Result, detailsOf?: DetailsOf): Line[] {
  const { issues, baseline, coverage } = result;
  return [
    ...formatIssues(issues, detailsOf),
    { text: totalLine(result), style: issues.length ? "red" : "green" },
    ...(baseline ? formatBaselineReport(baseline) : []),
    ...(coverage ? [{ text: coverageLine(coverage) }] : []),
  ];
}
