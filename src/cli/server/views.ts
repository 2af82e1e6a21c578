import type { Values } from "../../AvoSchemaParser.js";
import { nameOf } from "../../eventSpec/EventValidator.js";
import { typeOfValue, Withheld, type Path } from "../../eventSpec/findFaults.js";
import type { EventDetail, Overview, TreeNode } from "../page/view.js";
import type { LoggedEvent } from "./EventLog.js";
import type { LocalInspector } from "./LocalInspector.js";

/** The page stays quick by showing this many rows. Its search covers all. */
const MAX_ROWS = 300;

export function overviewOf(
  inspector: LocalInspector,
  search: string,
  onlyIssues: boolean,
): Overview {
  const { log, seen, revision, received, planError } = inspector;
  const { plan, issues } = inspector.inspection;
  const text = search.trim().toLowerCase();
  const matches = log.events.filter(
    (event) => (!onlyIssues || event.findings.length) && event.searchText.includes(text),
  );
  const countOf = (names: Set<string>) =>
    Array.from(names).reduce((sum, name) => sum + (seen.get(name) ?? 0), 0);
  return {
    revision,
    received,
    matching: matches.length,
    rows: matches
      .slice(-MAX_ROWS)
      .reverse()
      .map((event) => event.row),
    issues,
    coverage: plan && Array.from(plan.events, ([name, names]) => ({ name, count: countOf(names) })),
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

export function detailOf({ row, values, findings }: LoggedEvent): EventDetail {
  return { ...row, tree: treeOf(values, []), findings };
}
