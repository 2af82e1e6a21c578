// Issues that a team knows of, and has chosen to live with for now.
import { isRecord } from "../../json.js";
import { InputError } from "../InputError.js";
import { keyOf, withoutIndexes, type Issue, type IssueName } from "./IssueList.js";

export interface Comparison {
  fresh: Issue[];
  known: Issue[];
  /** The baseline's entries that no longer occur. */
  gone: IssueName[];
}

export function readBaselineEntry(item: unknown): IssueName {
  const { code, eventName, propertyName = "" } = isRecord(item) ? item : ({} as IssueName);
  if ([code, eventName, propertyName].every((each) => typeof each === "string")) {
    return { code, eventName, propertyName } as IssueName;
  }
  throw new InputError('a baseline\'s entry needs a "code" and an "eventName"');
}

export function compareWithBaseline(issues: Issue[], baseline: IssueName[]): Comparison {
  const listed = new Map(baseline.map((entry) => [keyOf(entry), entry]));
  const occurring = new Set(issues.map(keyOf));
  return {
    fresh: issues.filter((issue) => !listed.has(keyOf(issue))),
    known: issues.filter((issue) => listed.has(keyOf(issue))),
    gone: Array.from(listed.values()).filter((entry) => !occurring.has(keyOf(entry))),
  };
}

/** JSON with one entry a line, sorted and without counts, so that a change is easy to review. */
export function formatBaseline(issues: Issue[]): string[] {
  const entries = issues.map(({ eventName, code, propertyName }) =>
    JSON.stringify({ eventName, code, propertyName: propertyName && withoutIndexes(propertyName) }),
  );
  const last = entries.length - 1;
  return [
    "[",
    ...entries.sort().map((entry, index) => `  ${entry}${index < last ? "," : ""}`),
    "]",
  ];
}
