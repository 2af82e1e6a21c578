import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import type { FullConfig } from "@playwright/test";
import { createWarn } from "../../../validation/warnings.js";
import { readBaseline } from "../../files/readBaseline.js";
import { readPlanFiles } from "../../files/plans/readPlanFiles.js";
import { checkOutput } from "../../files/writeOutput.js";
import { causeOf, InputError } from "../../InputError.js";
import { Inspection } from "../../inspection/Inspection.js";
import type { Issue } from "../../inspection/issues/IssueList.js";
import { resultOf, TOO_MANY_FOR_BASELINE } from "../../inspection/result.js";
import { formatReport, refusalWarning } from "../../report/report.js";
import { appendStepSummary } from "../../report/stepSummary.js";
import { printWarning, type Line } from "../../report/terminal.js";
import { plural } from "../../text.js";
import type { Refusal } from "../../vendors/common/event.js";
import type { Run, WatchedTest } from "./Run.js";
import { senderLines } from "./sentIn.js";
import { draftOrUpdatePlan } from "./draftOrUpdatePlan.js";
import { Traces } from "./Traces.js";
import type { ReporterOptions } from "../common/types.js";

/** With paths that hold from the working folder. */
export type Settings = Omit<ReporterOptions, "plan"> & { plans: string[] };

export interface Outcome {
  lines: Line[];
  hasIssues?: boolean;
  /** What fails the run beside its issues. */
  failure?: string;
}

function writeRecording(path: string, { watched }: Run, inputs: string[]): void {
  checkOutput(path, inputs, true);
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, "", { mode: 0o600 });
    for (const { recording } of watched)
      if (recording) appendFileSync(path, readFileSync(recording));
  } catch (error) {
    throw new InputError(`Cannot record to ${path}: ${causeOf(error)}.`);
  }
}

async function openBaseline(path: string) {
  if (existsSync(path)) return readBaseline(path);
  throw new InputError(
    `There is no baseline at ${path}. Set "record", and write one from that file with check --update-baseline.`,
  );
}

/** Throws an InputError if the run cannot be checked at all. */
export async function checkRun(
  run: Run,
  settings: Settings,
  mode: FullConfig["updateSnapshots"],
): Promise<Outcome> {
  const { plans, record, requireAll = true } = settings;
  const warn = createWarn(printWarning);
  for (const { notes } of run.watched) notes.warnings.forEach(warn);
  if (run.watched.length && run.unwatched.length) {
    warn(
      `${plural(run.unwatched.length, "test")} ran without the fixture, and went unchecked, such as ${run.unwatched[0]}. Import test from "avo-inspector/playwright/test" there.`,
    );
  }
  if (record) writeRecording(record, run, [...plans, settings.baseline ?? ""]);

  const hasEvents = run.watched.some(({ recording }) => recording);
  const snapshot = hasEvents ? await draftOrUpdatePlan(plans, run, mode) : { lines: [] };
  const baseline =
    settings.baseline === undefined ? undefined : await openBaseline(settings.baseline);
  const plan = await readPlanFiles(hasEvents ? plans : plans.filter(existsSync));
  const inspection = new Inspection({
    plan,
    findsPersonalData: settings.personalData,
    audits: settings.audit,
    warn,
  });
  const traces = new Traces();
  const refusedIn = new WeakMap<Refusal, WatchedTest>();
  const badInput = await run.read((test) => ({
    onEvent(event) {
      const inspected = inspection.onEvent(event);
      if (inspected) traces.add(test, inspected);
    },
    onRefusal(refusal) {
      inspection.onRefusal(refusal);
      refusedIn.set(refusal, test);
    },
  }));
  for (const refusal of inspection.refusals.all)
    traces.addRefusal(refusedIn.get(refusal)!, refusal);
  const refused = refusalWarning(inspection.refusals.all);
  if (refused) warn(refused);

  const requiresAll = requireAll && !run.excuse && inspection.eventCount > 0;
  const result = resultOf(inspection, { requiresAll, baseline });
  const testsOf = (issue: Issue) =>
    plan && issue.code === "MissingEvent" ? senderLines(issue, plan, run) : traces.linesFor(issue);
  const lines = [...snapshot.lines, ...formatReport(result, testsOf)];
  if (requireAll && run.excuse && result.coverage?.some(({ count }) => !count)) {
    lines.push(`Those are only listed, since ${run.excuse}.`);
  }

  let failure = badInput?.message ?? snapshot.failure;
  if (baseline && inspection.isFull) failure ??= TOO_MANY_FOR_BASELINE.message;
  // Without a plan, an audit of page views alone is a check too.
  if (!inspection.eventCount && (plans.length || !result.automaticCount)) {
    const nothing = `No analytics event came. ${run.describe()}${inspection.skipped.note}`;
    // The other shards may have them, and a part of the suite may have no page at all.
    const withPages = run.watched.filter(({ notes }) => notes.requestCount);
    const isExcused =
      run.isShard ||
      (withPages.length ? withPages.every(({ notes }) => notes.checksConsent) : !!run.excuse);
    if (isExcused) warn(nothing);
    else failure ??= nothing;
  }
  appendStepSummary(result, failure);
  return { lines, hasIssues: result.issues.length > 0, failure };
}
