// The plan works as a snapshot does: a run drafts it if it is missing, and updates it under `-u`.
import { existsSync, mkdirSync } from "node:fs";
import { dirname } from "node:path";
import type { FullConfig } from "@playwright/test";
import { draftPlan, updatePlan, type EventSource } from "../../files/plans/planWriting.js";
import { writeOutput } from "../../files/writeOutput.js";
import { causeOf, InputError } from "../../InputError.js";
import { linesOfPlan } from "../../drafting/Draft.js";
import { conflictWarnings, draftSummary } from "../../report/draftReport.js";
import type { Run } from "./Run.js";
import { noteSenders } from "./sentIn.js";

export interface Snapshot {
  lines: string[];
  /** Set for a plan that nobody asked for, which must not pass for a check in CI. */
  failure?: string;
}

export async function draftOrUpdatePlan(
  paths: string[],
  run: Run,
  mode: FullConfig["updateSnapshots"],
): Promise<Snapshot> {
  const [path] = paths;
  const read: EventSource = (sink) => run.read(() => sink);
  const isUpdate = mode === "all" || mode === "changed";
  if (paths.length > 1 && isUpdate)
    throw new InputError("A plan of several files cannot be updated.");
  if (paths.length !== 1) return { lines: [] };
  if (existsSync(path))
    return {
      lines: isUpdate ? await updatePlan(path, read, (schemas) => noteSenders(schemas, run)) : [],
    };

  if (mode === "none")
    throw new InputError(`There is no plan at ${path}, and updateSnapshots is "none".`);
  if (run.isShard)
    throw new InputError(`There is no plan at ${path}. Run the whole suite once to draft it.`);
  const { plan, badInput } = await draftPlan(read).catch((error: unknown) => {
    throw new InputError(`${causeOf(error)} ${run.describe()}`);
  });
  if (badInput) throw badInput;
  await noteSenders(plan.schemas, run);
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
  // Older versions of Playwright call their default "missing".
  const isAsked =
    isUpdate ||
    (mode === "missing" && process.argv.some((arg) => /^(-u|--update-snapshots)/.test(arg)));
  return isAsked ? { lines: [...lines, advice] } : { lines, failure: advice };
}
