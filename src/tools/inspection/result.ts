// The result of a finished inspection.
import { InputError } from "../InputError.js";
import { groupOf } from "./checks/registry.js";
import type { Inspection } from "./Inspection.js";
import { compareWithBaseline, listedIn, type Comparison } from "./issues/baseline.js";
import type { Issue, IssueName } from "./issues/IssueList.js";
import type { PlannedCount } from "./state/Coverage.js";

export interface Result {
  /** Those that fail the run. */
  issues: Issue[];
  eventCount: number;
  /** How many automatic events the audit covered, in addition to `eventCount`. */
  automaticCount?: number;
  baseline?: Comparison;
  coverage?: PlannedCount[];
}

/** A baseline's entry is not gone just because this run did not look for it. */
export const wasSought = (entry: IssueName, inspection: Inspection, hasSnapshot = false) =>
  groupOf(entry.code) === "snapshot" ? hasSnapshot : inspection.lookedFor(entry);

/** `snapshotIssues` are given if the run was compared with a snapshot. */
export function resultOf(
  inspection: Inspection,
  listed?: IssueName[],
  snapshotIssues?: Issue[],
): Result {
  const { plan, eventCount, automaticCount } = inspection;
  const coverage = plan && inspection.coverage.of(plan);
  const issues = [...inspection.issues(listed && listedIn(listed)), ...(snapshotIssues ?? [])];
  if (!listed) return { issues, eventCount, automaticCount, coverage };

  const { gone, ...found } = compareWithBaseline(issues, listed);
  const baseline = {
    ...found,
    gone: gone.filter((entry) => wasSought(entry, inspection, !!snapshotIssues)),
  };
  return { issues: baseline.fresh, eventCount, automaticCount, coverage, baseline };
}

export const TOO_MANY_FOR_BASELINE = new InputError(
  "There are too many issues for a baseline to tell the new ones.",
  1,
);
