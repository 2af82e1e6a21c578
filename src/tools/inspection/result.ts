// The result of a finished inspection.
import { InputError } from "../InputError.js";
import { compareWithBaseline, listedIn, type Comparison } from "./issues/baseline.js";
import { missingEvents, type PlannedCount } from "./Coverage.js";
import type { Inspection } from "./Inspection.js";
import { checkOf } from "./issues/codes.js";
import type { Issue, IssueName } from "./issues/IssueList.js";

export interface Result {
  /** Those that fail the run. */
  issues: Issue[];
  eventCount: number;
  /** How many automatic events the audit covered, in addition to `eventCount`. */
  automaticCount?: number;
  baseline?: Comparison;
  coverage?: PlannedCount[];
}

export interface Demands {
  requiresAll?: boolean;
  baseline?: IssueName[];
  /** Given if the run was compared with a snapshot. */
  snapshotIssues?: Issue[];
}

export function resultOf(
  inspection: Inspection,
  { requiresAll, baseline: listed, snapshotIssues }: Demands,
): Result {
  const { plan, eventCount, auditedAutomaticCount: automaticCount } = inspection;
  const coverage = plan && inspection.coverage.of(plan);
  const issues = [
    ...inspection.issues(listed && listedIn(listed)),
    ...(snapshotIssues ?? []),
    ...(requiresAll && coverage ? missingEvents(coverage, inspection.checksPixels) : []),
  ];
  if (!listed) return { issues, eventCount, automaticCount, coverage };

  // A baseline's entry is not gone just because this run did not look for it.
  function wasSought({ code }: IssueName): boolean {
    if (checkOf(code) === "snapshot") return !!snapshotIssues;
    return checkOf(code) === "coverage" ? !!requiresAll : inspection.seeks(code);
  }
  const baseline = compareWithBaseline(issues, listed.filter(wasSought));
  return { issues: baseline.fresh, eventCount, automaticCount, coverage, baseline };
}

export const TOO_MANY_FOR_BASELINE = new InputError(
  "There are too many issues for a baseline to tell the new ones.",
  1,
);
