import { joinRecordings } from "../../files/events/recorder.js";
import { planExists } from "../../files/plans/findPlanFiles.js";
import { readPlanFiles } from "../../files/plans/readPlanFiles.js";
import { groupOf } from "../../inspection/checks/registry.js";
import { Inspection } from "../../inspection/Inspection.js";
import type { Issue } from "../../inspection/issues/IssueList.js";
import { resultOf, TOO_MANY_FOR_BASELINE } from "../../inspection/result.js";
import { switchedOff } from "../../inspection/switches.js";
import { formatUnread } from "../../report/inventoryReport.js";
import { formatReport } from "../../report/report.js";
import { appendStepSummary } from "../../report/stepSummary.js";
import type { Line } from "../../report/terminal.js";
import { Warnings } from "../../report/Warnings.js";
import { plural } from "../../text.js";
import { openBaseline, resolvePaths } from "../common/handover.js";
import type { ReporterOptions } from "../common/types.js";
import { draftOrUpdatePlan, type PlanOutcome, type UpdateMode } from "./draftOrUpdatePlan.js";
import { collectSnapshots, inspectTests } from "./inspectTests.js";
import type { Run, WatchedTest } from "./Run.js";
import { senderLines } from "./sentIn.js";

export interface Outcome {
  lines: Line[];
  hasIssues?: boolean;
  /** What fails the run beside its issues. */
  failure?: string;
}

/** Tests that are checked against the same plan and baseline. */
interface Group {
  options: ReporterOptions;
  tests: WatchedTest[];
}

/** The fixture's options override the reporter's. Those of a group's first test serve for the whole of it. */
function groupsOf(run: Run, ofReporter: ReporterOptions): Group[] {
  const groups = new Map<string, Group>();
  for (const test of run.watched) {
    const options = { ...ofReporter, ...resolvePaths(test.notes.options, run.folder) };
    const key = JSON.stringify([options.plan, options.baseline]);
    (groups.get(key) ?? groups.set(key, { options, tests: [] }).get(key)!).tests.push(test);
  }
  return Array.from(groups.values());
}

/** The other shards may have the events, and a part of the suite may have no page at all. */
function mayLackEvents(run: Run, hasSnapshot: boolean): boolean {
  const withPages = run.watched.filter(({ notes }) => notes.requestCount);
  if (withPages.length > 0 && withPages.every(({ notes }) => notes.checksConsent)) return true;
  return run.isShard || ((hasSnapshot || !withPages.length) && !!run.excuse);
}

async function checkGroup(
  { options, tests }: Group,
  run: Run,
  mode: UpdateMode,
  { skip }: Warnings,
) {
  const { requireAll = true } = options;
  const hasEvents = tests.some(({ recording }) => recording);
  const written: PlanOutcome = hasEvents
    ? await draftOrUpdatePlan(options, run, tests, mode)
    : { lines: [], isNotNeeded: true };
  const baseline = await openBaseline(options.baseline);
  const paths = [options.plan ?? []].flat();
  const plan = await readPlanFiles(written.isNotNeeded ? paths.filter(planExists) : paths, {
    skip,
  });
  const inspection = new Inspection({
    plan,
    off: switchedOff(options, requireAll && hasEvents),
    skip,
  });
  const badInput = await inspectTests(tests, inspection);
  const snapshots = await collectSnapshots(tests, run, options, mode);
  for (const name of snapshots.optional) inspection.noteArrival(name);

  const lacksEvents =
    plan && requireAll && inspection.coverage.of(plan).some(({ count }) => !count);
  const excuse = lacksEvents ? run.excuse : undefined;
  if (excuse) inspection.off.add("coverage");
  const result = resultOf(
    inspection,
    baseline,
    options.snapshot ? [...snapshots.issues.keys()] : undefined,
  );
  function testsOf(issue: Issue): string[] {
    if (plan && issue.code === "MissingEvent") return senderLines(issue, plan, run);
    return snapshots.issues.has(issue)
      ? [`in ${snapshots.issues.get(issue)}`]
      : inspection.originsOf(issue);
  }
  const lines = [
    ...written.lines,
    ...formatUnread(inspection.inventory),
    ...formatReport(result, testsOf),
  ];
  if (excuse) lines.push(`Those are only listed, since ${excuse}.`);
  const needsChange = result.issues.some(({ code }) => groupOf(code) === "plan");
  const failures = [
    badInput?.message,
    written.failure,
    needsChange && written.whyUnwritable,
    snapshots.failure,
    baseline && inspection.isFull && TOO_MANY_FOR_BASELINE.message,
  ].filter((each): each is string => !!each);
  // A snapshot also checks the events that a plan does not apply to.
  const hasChecked = options.snapshot
    ? result.eventCount > 0 || inspection.inventory.vendors.size > 0
    : inspection.hasChecked;
  return { result, lines, failures, hasChecked, note: inspection.inventory.note };
}

/** Throws an InputError if the run cannot be checked at all. */
export async function checkRun(
  run: Run,
  ofReporter: ReporterOptions,
  mode: UpdateMode,
): Promise<Outcome> {
  const groups = groupsOf(run, ofReporter);
  const warnings = new Warnings(groups.some(({ options }) => options.strict));
  const { warn, skip } = warnings;
  for (const { notes } of run.watched) {
    notes.warnings.forEach((warning) => warn(warning));
    if (notes.skipWarning) skip(notes.skipWarning);
  }
  if (run.watched.length && run.unwatched.length) {
    warn(
      `${plural(run.unwatched.length, "test")} ran without the fixture, and went unchecked, such as ${run.unwatched[0]}. Import test from "avo-inspector/playwright/test" there.`,
    );
  }
  if (ofReporter.record) {
    const inputs = groups.flatMap(({ options: { plan, baseline, snapshot } }) =>
      [plan, baseline, snapshot].flat(),
    );
    joinRecordings(
      ofReporter.record,
      run.watched.flatMap(({ recording }) => recording ?? []),
      inputs.map(String),
    );
  }

  const outcomes = [];
  for (const group of groups) outcomes.push(await checkGroup(group, run, mode, warnings));
  const failures = [
    ...outcomes.flatMap((each) => each.failures),
    ...(warnings.failure ? [warnings.failure.message] : []),
  ];
  if (!outcomes.some(({ hasChecked }) => hasChecked)) {
    const nothing = `No analytics event came. ${run.describe()}${outcomes[0]?.note ?? ""}`;
    if (
      mayLackEvents(
        run,
        groups.some(({ options }) => options.snapshot),
      )
    )
      warn(nothing);
    else if (!failures.length) failures.push(nothing);
  }
  const failure = failures.join(" ") || undefined;
  const results = outcomes.map(({ result }) => result);
  (results.length ? results : [{ issues: [], eventCount: 0 }]).forEach((result) =>
    appendStepSummary(result, failure),
  );
  return {
    lines: outcomes.flatMap(({ lines }, index) => (index ? ["", ...lines] : lines)),
    hasIssues: results.some(({ issues }) => issues.length),
    failure,
  };
}
