import type { Values } from "../../support/types.js";
import { nameOf, type Path } from "../../validation/walk.js";
import { typeOfValue, Withheld } from "../../validation/Withheld.js";
import { CHECK_OF_CODE, groupOf } from "../inspection/checks/registry.js";
import { clip, keyOf } from "../inspection/issues/IssueList.js";
import { VENDORS } from "../vendors/registry.js";
import type { LoggedEvent } from "./EventLog.js";
import type { LocalInspector } from "./LocalInspector.js";
import type { EventDetail, Filter, Overview, TreeNode } from "./page/view.js";

/** The page stays quick by showing this many rows. Its search covers all. */
const MAX_ROWS = 300;

function matcherFor({ search = "", onlyIssues, source, issue }: Partial<Filter>) {
  const text = search.trim().toLowerCase();
  const hasIssue = ({ row: { eventName }, eventIssues }: LoggedEvent) =>
    eventIssues.some(
      ({ code, propertyName, kind }) =>
        keyOf({ code, eventName, propertyName: clip(propertyName), kind }) === issue,
    );
  return (event: LoggedEvent) =>
    (onlyIssues !== "true" || event.eventIssues.length > 0) &&
    (!source || event.row.source === source) &&
    event.searchText.includes(text) &&
    (!issue || hasIssue(event));
}

export function overviewOf(inspector: LocalInspector, filter: Partial<Filter>): Overview {
  const { log, revision, planError } = inspector;
  const { plan, coverage, eventCount } = inspector.inspection;
  const issues = inspector.inspection.issues();
  const events = log.list(filter.automatic !== "false");
  let matches = events.filter(matcherFor(filter));
  // The side of a disagreement that arrived first has no marked events, but may be the one that is
  // blamed now.
  const blamed = !matches.length && issues.find((issue) => keyOf(issue) === filter.issue);
  if (blamed && groupOf(blamed.code) === "drift") {
    const others = events.filter(matcherFor({ ...filter, issue: "", onlyIssues: "" }));
    matches = others.filter(({ row }) => row.eventName === blamed.eventName);
  }
  return {
    revision,
    received: eventCount,
    automaticCount: log.automaticCount,
    libraries: VENDORS.filter(({ pageKeys, hits }) => pageKeys && !hits).map(({ label }) => label),
    libraryAdvice: VENDORS.flatMap(({ silence }) => silence?.localAdvice ?? []),
    sources: Array.from(new Set(events.map(({ row }) => row.source))).sort(),
    matching: matches.length,
    rows: matches
      .slice(-MAX_ROWS)
      .reverse()
      .map((event) => event.row),
    issues: issues.map((issue) => ({
      ...issue,
      key: keyOf(issue),
      occurrences: coverage.occurrences.get(issue.eventName),
    })),
    coverage: plan && coverage.of(plan),
    planError,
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

export function detailOf({ row, values, pageUrl, eventIssues }: LoggedEvent): EventDetail {
  const issues = eventIssues.map((issue) => ({
    ...issue,
    mayBeInEnvelope: CHECK_OF_CODE.get(issue.code)?.mayBeInEnvelope,
  }));
  return { ...row, pageUrl, tree: treeOf(values, []), issues };
}
