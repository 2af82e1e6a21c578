import type { FullConfig, FullResult, Reporter, Suite } from "@playwright/test/reporter";
import { recordIn } from "../../support/json.js";
import { InputError } from "../InputError.js";
import { print, printError, printNotes } from "../report/terminal.js";
import { checkOptions, GATE_OPTIONS, type OptionKinds } from "./common/checkOptions.js";
import { announceReporter, resolvePaths } from "./common/handover.js";
import { versionError } from "./common/privateHooks.js";
import type { ReporterOptions } from "./common/types.js";
import { checkRun, type Outcome } from "./reporter/checkRun.js";
import { updateModeOf } from "./reporter/draftOrUpdatePlan.js";
import { Run } from "./reporter/Run.js";

const OPTIONS: OptionKinds<ReporterOptions> = {
  ...GATE_OPTIONS,
  requireAll: "true or false",
  record: "a path",
};

/** These reporters' output must be all that stdout has. */
const isStdoutTaken = ({ reporter }: FullConfig) =>
  reporter.some(([name, options]) => /^(json|junit)$/.test(name) && !recordIn(options).outputFile);

function failureOf(error: unknown): Outcome {
  const failure =
    error instanceof InputError ? error.message : `The run could not be checked: ${String(error)}`;
  return { lines: [], failure };
}

/** Checks what needs a whole run: coverage, events that disagree across tests, and the drafted plan. */
export default class AnalyticsReporter implements Reporter {
  private options: ReporterOptions;
  private folder: string;
  private isMerge: boolean;
  private begun?: [FullConfig, Suite];

  constructor(given: ReporterOptions = {}) {
    // Playwright adds options of its own.
    const { configDir = ".", _mode: mode } = recordIn(given);
    const own = Object.entries(given).filter(
      ([name]) => !/^(_|(configDir|onlyFailures)$)/.test(name),
    );
    const options = checkOptions(Object.fromEntries(own), OPTIONS, "avo-inspector's reporter");
    this.folder = String(configDir);
    this.isMerge = mode === "merge";

    this.options = resolvePaths(options, this.folder);
    announceReporter(this.options);
  }

  /** So that Playwright shows its progress even where this is the only reporter. */
  printsToStdio(): boolean {
    return false;
  }

  onBegin(config: FullConfig, suite: Suite): void {
    this.begun = [config, suite];
  }

  async onEnd(result: FullResult): Promise<{ status: "failed" } | undefined> {
    if (!this.begun) return undefined;
    const [config, suite] = this.begun;
    // Some versions of Playwright, such as 1.55, pass a run whose reporter throws.
    const { lines, hasIssues, failure } = await this.check(config, suite, result).catch(failureOf);
    if (lines.length) (isStdoutTaken(config) ? printNotes : print)(["", "Analytics", "", ...lines]);
    if (failure) printError(failure);
    if (!hasIssues && !failure) return undefined;
    // `merge-reports` ignores a reporter's status, and so do old versions of Playwright.
    if (this.isMerge || versionError(config.version))
      process.once("exit", () => (process.exitCode ||= 1));
    return result.status === "passed" ? { status: "failed" } : undefined;
  }

  private async check(config: FullConfig, suite: Suite, result: FullResult): Promise<Outcome> {
    const tooOld = versionError(config.version);
    if (tooOld) throw new InputError(tooOld);
    const run = new Run(config, suite, result, this.folder, this.isMerge);
    if (run.testCount) return checkRun(run, this.options, updateModeOf(config));
    // Tests that are only listed have no results.
    if (suite.allTests().some(({ results }) => results.length) && !run.whyPartial)
      throw new InputError("No analytics event came, since every test was skipped.");
    return { lines: [] };
  }
}
