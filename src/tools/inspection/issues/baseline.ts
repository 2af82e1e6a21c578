// Issues that a team knows of, and has chosen to live with for now.
import { isRecord } from "../../../support/json.js";
import { InputError } from "../../InputError.js";
import { keyOf, withoutIndexes, type Issue, type IssueName } from "./IssueList.js";

export interface Comparison {
  fresh: Issue[];
  known: Issue[];
  /** The baseline's entries that no longer occur. */
  gone: IssueName[];
}

export function readBaselineEntry(item: unknown): IssueName {
  const {
    code,
    eventName,
    propertyName = "",
    kind = "",
  } = isRecord(item) ? item : ({} as IssueName);
  if ([code, eventName, propertyName, kind].every((each) => typeof each === "string")) {
    return { code, eventName, propertyName, kind } as IssueName;
  }
  throw new InputError('a baseline\'s entry needs a "code" and an "eventName"');
}

/** An entry without a kind matches every kind. */
const keysOf = (issue: IssueName) => [keyOf(issue), keyOf({ ...issue, kind: "" })];

export function listedIn(baseline: IssueName[]): (issue: IssueName) => boolean {
  const listed = new Set(baseline.map(keyOf));
  return (issue) => keysOf(issue).some((key) => listed.has(key));
}

export function compareWithBaseline(issues: Issue[], baseline: IssueName[]): Comparison {
  const isListed = listedIn(baseline);
  const occurring = new Set(issues.flatMap(keysOf));
  const entries = new Map(baseline.map((entry) => [keyOf(entry), entry]));
  return {
    fresh: issues.filter((issue) => !isListed(issue)),
    known: issues.filter(isListed),
    gone: Array.from(entries.values()).filter((entry) => !occurring.has(keyOf(entry))),
  };
}

/** JSON with one entry a line, sorted and without counts, so that a change is easy to review. */
export function formatBaseline(issues: Issue[]): string[] {
  const entries = issues.map(({ eventName, code, propertyName, kind }) =>
    JSON.stringify({
      eventName,
      code,
      propertyName: propertyName && withoutIndexes(propertyName),
      kind,
    }),
  );
  const last = entries.length - 1;
  return [
    "[",
    ...entries.sort().map((entry, index) => `  ${entry}${index < last ? "," : ""}`),
    "]",
  ];
}
