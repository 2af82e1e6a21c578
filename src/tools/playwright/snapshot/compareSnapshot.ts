// Compares one test with its stored snapshot, of either format. The fixture and the reporter use it.
import { existsSync } from "node:fs";
import { relative } from "node:path";
import { readTextFile } from "../../files/readText.js";
import type { Issue } from "../../inspection/issues/IssueList.js";
import { isSwitchedOff } from "../../inspection/switches.js";
import { createRetryFilter } from "../../traffic/retries.js";
import type { TrafficEvent } from "../../vendors/common/event.js";
import { labelOfSource } from "../../vendors/registry.js";
import type { SnapshotOptions } from "../common/types.js";
import { compareLines, type Difference } from "./compareLines.js";
import type { CountsFile, TestName } from "./CountsFile.js";
import { describeEvents, type Described } from "./describeEvents.js";
import { formatSent, formatSnapshot, parseSnapshot, type Line } from "./lines.js";
import { matchNames } from "./maskValues.js";

export interface SnapshotInput {
  test: TestName;
  path: string;
  counts?: CountsFile;
  events: TrafficEvent[];
  lateEvents: TrafficEvent[];
  options: SnapshotOptions;
  off: Set<string>;
  isUpdate: boolean;
}

export interface SnapshotComparison {
  /** What the file would have. It is absent if the test was held to a file of format 1. */
  text?: string;
  isStored: boolean;
  isEmpty: boolean;
  issues: Issue[];
  /** Whether a value or a count could be varying, as opposed to an event that is only doubled. */
  mayVary: boolean;
  /** The events that need not come. */
  optional: string[];
}

function issueOf({ event, source, text }: Difference, { test, project }: TestName): Issue {
  const kind = `${source} in ${project ? `[${project}] › ` : ""}${test}`;
  const message = `The event to ${labelOfSource(source)} ${text}.`;
  return { code: "SnapshotMismatch", eventName: event, kind, message, count: 1 };
}

/** A range of format 1 stays. It gets the event's values if those are the same each time. */
function rangesIn(counted: Line[], events: Described[]): Line[] {
  return counted
    .filter(({ count: [min, max] }) => min !== max)
    .map((line) => {
      const own = events.filter(
        ({ event, source }) => event === line.event && source === line.source,
      );
      return new Set(own.map(formatSent)).size === 1 ? { ...own[0], count: line.count } : line;
    });
}

/** Throws an InputError if a file cannot be read. */
export async function compareSnapshot(input: SnapshotInput): Promise<SnapshotComparison> {
  const { test, path, counts, options, off, isUpdate } = input;
  const [isRetry, late] = [createRetryFilter(), new Set(input.lateEvents)];
  const events = [...input.events, ...late].filter(
    (event) => !isRetry(event) && !isSwitchedOff(off, event),
  );
  const stored = existsSync(path) ? await readTextFile(path) : undefined;
  const counted = counts?.linesOf(test) ?? [];
  const asCounts = stored === undefined && !isUpdate ? counts?.describe(events, late) : undefined;
  // Format 1 has no rows for a test that sends nothing.
  const isHeldToCounts = asCounts && (counted.length > 0 || asCounts.every(({ isLate }) => isLate));
  const described = isHeldToCounts ? asCounts : describeEvents(events, late, options);
  const all = isHeldToCounts
    ? counted
    : stored === undefined
      ? rangesIn(counted, described)
      : parseSnapshot(stored, relative(".", path));
  const isIgnored = matchNames([options.ignore ?? []].flat());
  const expected = all.filter(({ event }) => !isIgnored(event));

  const { lines, differences } = compareLines(expected, described);
  const isStored = stored !== undefined || !!isHeldToCounts;
  const issues = isStored ? differences.map((each) => issueOf(each, test)) : [];
  const isChanged = !isStored || issues.length > 0 || isUpdate;
  return {
    text: isHeldToCounts ? undefined : isChanged ? formatSnapshot(lines, stored) : stored,
    isStored,
    isEmpty: !described.length,
    issues,
    mayVary: differences.some(({ mayBeDoubled }) => !mayBeDoubled),
    optional: lines.filter(({ count }) => !count[0]).map(({ event }) => event),
  };
}
