// Reads the tests' events once more as a whole, and checks what the fixture has not.
import { join } from "node:path";
import { isRecord } from "../../../support/json.js";
import { groupOf } from "../../inspection/checks/registry.js";
import { Inspection } from "../../inspection/Inspection.js";
import { keyOf, type Issue } from "../../inspection/issues/IssueList.js";
import { plannedNameOf } from "../../inspection/plan/fitToPlan.js";
import { switchedOff } from "../../inspection/switches.js";
import { listSome } from "../../text.js";
import { eventsOfLines } from "../../traffic/recording.js";
import type { TrafficEvent } from "../../vendors/common/event.js";
import type { ReporterOptions } from "../common/types.js";
import { compareSnapshot } from "../snapshot/compareSnapshot.js";
import { CountsFile } from "../snapshot/CountsFile.js";
import type { UpdateMode } from "./draftOrUpdatePlan.js";
import { readTests, Run, type WatchedTest } from "./Run.js";

/** Whether the fixture's verdict on an issue of this group stands. */
function isSettled({ notes: { checked } }: WatchedTest, code: string): boolean {
  const group = groupOf(code);
  return !!checked && group !== "drift" && (group !== "plan" || checked.hasPlan);
}

export function inspectTests(tests: WatchedTest[], inspection: Inspection) {
  return readTests(tests, (test) => {
    const { label, notes, isExpectedToFail } = test;
    const found = new Set(isExpectedToFail ? [] : notes.checked?.issueKeys);
    let lineCount = 0;
    inspection.admits = (issue) =>
      lineCount > (notes.checked?.eventCount ?? 0) ||
      !isSettled(test, issue.code) ||
      found.has(keyOf(issue));
    for (const event of eventsOfLines(notes.lateLines))
      inspection.noteArrival(plannedNameOf(event, inspection.plan));
    return {
      onEvent: (event) => (lineCount++, inspection.onEvent({ ...event, origin: label })),
      onRefusal: (refusal) => (lineCount++, inspection.onRefusal({ ...refusal, origin: label })),
    };
  });
}

/** For a test whose fixture did not know of the snapshot, as in a shard with only the blob reporter. */
async function compareUnchecked(
  test: WatchedTest,
  run: Run,
  options: ReporterOptions,
  counts?: CountsFile,
) {
  const { notes, id } = test;
  const events: TrafficEvent[] = [];
  await readTests([test], () => ({ onEvent: (event) => events.push(event) }));
  const { issues, optional, isStored, isEmpty } = await compareSnapshot({
    test: id,
    path: join(run.folder, notes.snapshotPath),
    counts,
    events,
    lateEvents: eventsOfLines(notes.lateLines),
    options: isRecord(options.snapshot) ? options.snapshot : {},
    off: switchedOff(options),
    isUpdate: false,
  });
  const isMissing = !isStored && (notes.hasPage || !isEmpty);
  return { snapshotIssues: issues, optionalEvents: optional, isMissing };
}

/** The differences from the tests' snapshots, with the test of each, and the events that need not come. */
export async function collectSnapshots(
  tests: WatchedTest[],
  run: Run,
  options: ReporterOptions,
  mode: UpdateMode,
) {
  const { snapshot } = options;
  const counts = typeof snapshot === "string" ? await CountsFile.open(snapshot) : undefined;
  const issues = new Map<Issue, string>();
  const [optional, missing]: string[][] = [[], []];
  for (const test of tests) {
    const { checked, hasRunToEnd, inputError } = test.notes;
    const isComparable = snapshot && hasRunToEnd && !inputError;
    const found =
      checked ?? (isComparable ? await compareUnchecked(test, run, options, counts) : undefined);
    if (!found) continue;
    if (!test.isExpectedToFail)
      for (const issue of found.snapshotIssues) issues.set(issue, test.label);
    optional.push(...found.optionalEvents);
    if ("isMissing" in found && found.isMissing) missing.push(test.label);
  }
  if (mode === "update") await counts?.remove((test) => run.lacksTest(test));
  const failure = missing.length
    ? `There is no snapshot for ${listSome(missing)}. Run those tests with -u, and commit the files.`
    : undefined;
  return { issues, optional, failure };
}
