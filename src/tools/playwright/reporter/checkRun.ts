import { existsSync } from "node:fs";
import { joinRecordings } from "../../files/events/recorder.js";
import { readPlanFiles } from "../../files/plans/readPlanFiles.js";
import { readBaseline } from "../../files/readBaseline.js";
import { InputError } from "../../InputError.js";
import { groupOf } from "../../inspection/checks/registry.js";
import { Inspection } from "../../inspection/Inspection.js";
import type { Issue } from "../../inspection/issues/IssueList.js";
import { resultOf, TOO_MANY_FOR_BASELINE } from "../../inspection/result.js";
import { isSwitchedOff, switchedOff } from "../../inspection/switches.js";
import { formatReport } from "../../report/report.js";
import { appendStepSummary } from "../../report/stepSummary.js";
import type { Line } from "../../report/terminal.js";
import { Warnings } from "../../report/Warnings.js";
import { checkSnapshot, type UpdateMode } from "../../snapshot/checkSnapshot.js";
import { countInto, type Counts } from "../../snapshot/countSent.js";
import type { TestCounts } from "../../snapshot/Snapshot.js";
import { keyOfTest } from "../../snapshot/snapshotFormat.js";
import { plural } from "../../text.js";
import type { Settings } from "../common/handover.js";
import { draftOrUpdatePlan, type PlanOutcome } from "./draftOrUpdatePlan.js";
import type { Run, WatchedTest } from "./Run.js";
import { senderLines } from "./sentIn.js";

export interface Outcome {
  lines: Line[];
  hasIssues?: boolean;
  /** What fails the run beside its issues. */
  failure?: string;
}

async function openBaseline(path: string) {
  if (existsSync(path)) return readBaseline(path);
  throw new InputError(
    `There is no baseline at ${path}. Set "record", and write one from that file with check --update-baseline.`,
  );
}

/** Reads the run's events once, for all checks. */
async function inspectRun(
  run: Run,
  inspection: Inspection,
  off: Set<string>,
  countsEvents: boolean,
) {
  const counts = new Map(run.watched.map((test): [WatchedTest, Counts] => [test, new Map()]));
  const badInput = await run.read((test) => {
    const count = countsEvents ? countInto(counts.get(test)!) : undefined;
    return {
      onEvent(event) {
        event.origin = test.label;
        if (!isSwitchedOff(off, event)) count?.(event);
        inspection.onEvent(event);
      },
      onRefusal: (refusal) => inspection.onRefusal({ ...refusal, origin: test.label }),
    };
  });
  return { counts, badInput };
}

function passedTests(counts: Map<WatchedTest, Counts>): TestCounts[] {
  const tests = new Map<string, TestCounts>();
  for (const [{ id, label, hasPassed }, sent] of counts) {
    const key = keyOfTest(id);
    if (hasPassed) tests.set(key, { ...id, label, runs: [...(tests.get(key)?.runs ?? []), sent] });
  }
  return Array.from(tests.values());
}

/** The other shards may have the events, and a part of the suite may have no page at all. */
function mayLackEvents(run: Run, hasSnapshot: boolean | undefined): boolean {
  const withPages = run.watched.filter(({ notes }) => notes.requestCount);
  if (run.isShard || (run.excuse && (hasSnapshot || !withPages.length))) return true;
  return withPages.length > 0 && withPages.every(({ notes }) => notes.checksConsent);
}

/** Throws an InputError if the run cannot be checked at all. */
export async function checkRun(run: Run, settings: Settings, mode: UpdateMode): Promise<Outcome> {
  const { plans, record, requireAll = true } = settings;
  const warnings = new Warnings(settings.strict);
  const { warn, skip } = warnings;
  for (const { notes } of run.watched) {
    notes.warnings.forEach(warn);
    if (notes.skipWarning) skip(notes.skipWarning);
  }
  if (run.watched.length && run.unwatched.length) {
    warn(
      `${plural(run.unwatched.length, "test")} ran without the fixture, and went unchecked, such as ${run.unwatched[0]}. Import test from "avo-inspector/playwright/test" there.`,
    );
  }
  const inputs = [...plans, settings.baseline ?? "", settings.snapshot ?? ""];
  const recordings = run.watched.flatMap(({ recording }) => recording ?? []);
  if (record) joinRecordings(record, recordings, inputs);

  const hasEvents = recordings.length > 0;
  const written: PlanOutcome = hasEvents
    ? await draftOrUpdatePlan(settings, run, mode)
    : { lines: [], isNotNeeded: true };
  const baseline =
    settings.baseline === undefined ? undefined : await openBaseline(settings.baseline);
  const paths = written.isNotNeeded ? plans.filter(existsSync) : plans;
  const plan = await readPlanFiles(paths, { skip });
  const off = switchedOff(settings, requireAll && !run.excuse && hasEvents);
  const inspection = new Inspection({ plan, off, skip });
  const { counts, badInput } = await inspectRun(run, inspection, off, !!settings.snapshot);

  const hasCounts = Array.from(counts.values()).some(({ size }) => size);
  // Counts from unreadable input would be wrong, and `-u` must not empty the file of a broken run.
  const isComparable = !badInput && (hasCounts || mode !== "update" || run.excuse);
  const snapshot =
    settings.snapshot && isComparable
      ? await checkSnapshot(settings.snapshot, passedTests(counts), run.lacksTest, mode)
      : undefined;

  const hasChecked = inspection.eventCount > 0 || hasCounts;
  const result = resultOf(inspection, baseline, snapshot?.issues);
  const testsOf = (issue: Issue) =>
    plan && issue.code === "MissingEvent"
      ? senderLines(issue, plan, run)
      : inspection.originsOf(issue);
  const lines = [...written.lines, ...formatReport(result, testsOf)];
  if (requireAll && run.excuse && result.coverage?.some(({ count }) => !count)) {
    lines.push(`Those are only listed, since ${run.excuse}.`);
  }
  lines.push(...(snapshot?.lines ?? []));
  if (result.issues.some(({ code }) => groupOf(code) === "snapshot"))
    lines.push("If those differences are intended, run the tests again with -u.");

  const needsChange = result.issues.some(({ code }) => groupOf(code) === "plan");
  const failures = [
    badInput?.message,
    written.failure,
    needsChange && written.whyUnwritable,
    snapshot?.failure,
    warnings.failure?.message,
    baseline && inspection.isFull && TOO_MANY_FOR_BASELINE.message,
  ].filter(Boolean);
  // Without a plan, an audit of page views alone is a check too.
  if (!hasChecked && (plans.length || settings.snapshot || !result.automaticCount)) {
    const nothing = `No analytics event came. ${run.describe()}${inspection.inventory.note}`;
    if (mayLackEvents(run, snapshot?.hadEntries)) warn(nothing);
    else if (!failures.length) failures.push(nothing);
  }
  const failure = failures.join(" ") || undefined;
  appendStepSummary(result, failure);
  return { lines, hasIssues: result.issues.length > 0, failure };
}
