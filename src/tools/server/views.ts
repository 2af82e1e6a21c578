import type { Values } from "../../support/types.js";
import { nameOf, type Path } from "../../validation/walk.js";
import { typeOfValue, Withheld } from "../../validation/Withheld.js";
import { CHECK_OF_CODE } from "../inspection/checks/registry.js";
import { Inspection } from "../inspection/Inspection.js";
import { clip, keyOf, type EventIssue } from "../inspection/issues/IssueList.js";
import { inspector as inspectorSdk } from "../vendors/inspector.js";
import { VENDORS } from "../vendors/registry.js";
import type { LoggedEvent } from "./EventLog.js";
import type { LocalInspector } from "./LocalInspector.js";
import type { EventDetail, Filter, Overview, TreeNode } from "./page/view.js";

/** The page stays quick by showing this many rows. Its search covers all. */
const MAX_ROWS = 300;

type Reviewed = LoggedEvent & { issues: EventIssue[] };

function matcherFor(
  { search = "", onlyIssues, source, issue }: Partial<Filter>,
  names?: Set<string>,
) {
  const text = search.trim().toLowerCase();
  const hasIssue = ({ row: { eventName }, issues }: Reviewed) =>
    issues.some(
      ({ code, propertyName, kind }) =>
        keyOf({ code, eventName, propertyName: clip(propertyName), kind }) === issue,
    );
  return (event: Reviewed) =>
    (onlyIssues !== "true" || event.issues.length > 0) &&
    (!source || event.row.source === source) &&
    (!names || names.has(event.row.eventName)) &&
    event.searchText.includes(text) &&
    (!issue || hasIssue(event));
}

export function overviewOf(inspector: LocalInspector, filter: Partial<Filter>): Overview {
  const { log, revision, runId, planError, planWarnings, planNotice, inspection } = inspector;
  const { plan, coverage, eventCount } = inspection;
  const [issues, issuesOf] = [inspection.issues(), inspection.review()];
  const events = log.list(filter.automatic !== "false");
  // A planned event may be sent under several names.
  const names = filter.name ? (plan?.events.get(filter.name) ?? new Set([filter.name])) : undefined;
  const matches = events
    .map((event) => ({ ...event, issues: issuesOf(event.inspected) }))
    .filter(matcherFor(filter, names));
  return {
    revision,
    received: eventCount,
    automaticCount: log.automaticCount,
    libraries: VENDORS.filter(({ source, hits }) => !hits && source !== inspectorSdk.source).map(
      ({ label }) => label,
    ),
    libraryAdvice: VENDORS.flatMap(({ silence }) => silence?.localAdvice ?? []),
    sources: Array.from(new Set(events.map(({ row }) => row.source))).sort(),
    matching: matches.length,
    rows: matches
      .slice(-MAX_ROWS)
      .reverse()
      .map(({ row, issues: own }) => ({ ...row, issueCount: own.length })),
    issues: issues.map((issue) => ({
      ...issue,
      key: keyOf(issue),
      occurrences: coverage.occurrences.get(issue.eventName),
    })),
    coverage: plan && coverage.of(plan),
    runId,
    planError,
    planWarnings,
    planNotice,
  };
}

function treeOf(container: unknown, parent: Path): TreeNode[] {
  const isList = Array.isArray(container);
  return Object.entries(container as Values).map(([key, value]) => {
    const path = [...parent, isList ? Number(key) : key];
    const node: TreeNode = {
      name: isList ? `[${key}]` : key,
      path: nameOf(path),
      type: typeOfValue(value),
    };
    if (value instanceof Withheld || value == null) return node;
    return typeof value === "object"
      ? { ...node, children: treeOf(value, path) }
      : { ...node, json: JSON.stringify(value) };
  });
}

export function detailOf({ row, inspected }: LoggedEvent, inspection: Inspection): EventDetail {
  const { values, envelope: { url } = {} } = inspected.event;
  const pageUrl = typeof url === "string" ? clip(url) : undefined;
  const issues = inspection
    .review()(inspected)
    .map((issue) => ({
      ...issue,
      mayBeInEnvelope: CHECK_OF_CODE.get(issue.code)?.mayBeInEnvelope,
    }));
  return { ...row, issueCount: issues.length, pageUrl, tree: treeOf(values, []), issues };
}
