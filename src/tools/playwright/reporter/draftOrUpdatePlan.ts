// The plan works as a snapshot does: a run drafts it if it is missing, and updates it under `-u`.
import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import type { FullConfig } from "@playwright/test";
import { linesOfPlan } from "../../drafting/Draft.js";
import { planExists, TYPESCRIPT } from "../../files/plans/findPlanFiles.js";
import { UnwritablePlanError } from "../../files/plans/PlanFile.js";
import {
  draftPlan,
  NoEventsError,
  updatePlan,
  withoutSwitchedOff,
  type EventSource,
} from "../../files/plans/planWriting.js";
import { proseKind } from "../../files/proseKind.js";
import { writeOutput } from "../../files/writeOutput.js";
import { causeOf, InputError } from "../../InputError.js";
import { switchedOff } from "../../inspection/switches.js";
import { conflictWarnings, draftSummary } from "../../report/draftReport.js";
import { isUpdateMode } from "../common/handover.js";
import type { ReporterOptions } from "../common/types.js";
import { readTests, type Run, type WatchedTest } from "./Run.js";
import { noteSenders } from "./sentIn.js";

/** What a run may write. By default it adds what is missing and fails, so that CI cannot pass on it. */
export type UpdateMode = "none" | "addAndFail" | "add" | "update";

export function updateModeOf(config: FullConfig): UpdateMode {
  const { updateSnapshots: mode } = config;
  if (isUpdateMode(config)) return "update";
  if (mode === "none") return "none";
  // Older versions of Playwright call their default "missing".
  const isAsked = process.argv.some((arg) => /^(-u|--update-snapshots)/.test(arg));
  return mode === "missing" && isAsked ? "add" : "addAndFail";
}

export interface PlanOutcome {
  lines: string[];
  /** Set for a plan that nobody asked for, which must not pass for a check in CI. */
  failure?: string;
  /** Why `-u` could not write the plan. It matters only if the plan needs a change. */
  whyUnwritable?: string;
  /** There is no plan, and no event to draft one from. The snapshot alone is the gate. */
  isNotNeeded?: boolean;
}

async function update(
  paths: string[],
  run: Run,
  tests: WatchedTest[],
  read: EventSource,
): Promise<PlanOutcome> {
  if (paths.length > 1)
    return { lines: [], whyUnwritable: "A plan of several files cannot be updated." };
  try {
    const lines = await updatePlan(paths[0], read, {
      annotate: (schemas) => noteSenders(schemas, tests),
      hasAllEvents: !run.excuse,
    });
    return { lines };
  } catch (error) {
    if (error instanceof UnwritablePlanError) return { lines: [], whyUnwritable: error.message };
    throw error;
  }
}

export async function draftOrUpdatePlan(
  settings: ReporterOptions,
  run: Run,
  tests: WatchedTest[],
  mode: UpdateMode,
): Promise<PlanOutcome> {
  const { snapshot } = settings;
  const plans = [settings.plan ?? []].flat();
  const [path] = plans;
  // A slow run would send the late events too, and must find them in the plan.
  const read = withoutSwitchedOff(
    (sink) => readTests(tests, () => sink, true),
    switchedOff(settings),
  );
  if (plans.length !== 1 || planExists(path))
    return mode === "update" && path ? update(plans, run, tests, read) : { lines: [] };

  const drafted = await draftPlan(read).catch((error: unknown) => {
    if (snapshot && error instanceof NoEventsError) return undefined;
    throw new InputError(`${causeOf(error)} ${run.describe()}`);
  });
  if (!drafted) {
    const lines = [`No plan was drafted at ${path}, since only automatic events came.`];
    return { lines, isNotNeeded: true };
  }
  if (proseKind("", path) || TYPESCRIPT.test(path) || /\.xlsx$/i.test(path))
    throw new InputError(`There is no plan at ${path}.`);
  if (mode === "none")
    throw new InputError(`There is no plan at ${path}, and updateSnapshots is "none".`);
  if (run.isShard)
    throw new InputError(`There is no plan at ${path}. Run the whole suite once to draft it.`);
  const { plan, badInput } = drafted;
  if (badInput) throw badInput;
  await noteSenders(plan.schemas, tests);
  try {
    mkdirSync(dirname(path), { recursive: true });
  } catch (error) {
    throw new InputError(`Cannot create the folder of ${path}: ${causeOf(error)}.`);
  }
  writeOutput(path, linesOfPlan(plan), false);
  const lines = [
    ...draftSummary(plan),
    ...conflictWarnings(plan),
    ...(run.excuse ? [`It may lack events, since ${run.excuse}.`] : []),
  ];
  const advice = `There was no plan, so this run drafted ${path}. Review it, and commit it.`;
  return mode === "addAndFail" ? { lines, failure: advice } : { lines: [...lines, advice] };
}
