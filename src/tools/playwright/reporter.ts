import { relative, resolve } from "node:path";
import type { FullConfig, FullResult, Reporter, Suite } from "@playwright/test/reporter";
import { recordIn } from "../../support/json.js";
import { InputError } from "../InputError.js";
import { print, printError, printNotes } from "../report/terminal.js";
import { checkOptions, type OptionKinds } from "./common/checkOptions.js";
import { announceReporter, type Settings } from "./common/handover.js";
import type { ReporterOptions } from "./common/types.js";
import { checkRun, type Outcome } from "./reporter/checkRun.js";
import { updateModeOf } from "./reporter/draftOrUpdatePlan.js";
import { Run } from "./reporter/Run.js";

const OPTIONS: OptionKinds<ReporterOptions> = {
  plan: "a text or a list of them",
  snapshot: "a path",
  baseline: "a path",
  personalData: "true or false",
  audit: "true or false",
  calls: "true or false",
  pixels: "true or false",
  ignore: "a text or a list of them",
  strict: "true or false",
  requireAll: "true or false",
  record: "a path",
};

/** These reporters' output must be all that stdout has. */
const isStdoutTaken = ({ reporter }: FullConfig) =>
  reporter.some(([name, options]) => /^(json|junit)$/.test(name) && !recordIn(options).outputFile);

/** The oldest Playwright that the gate has been run with. */
const OLDEST_VERSION = "1.40";

const isSupported = ({ version }: FullConfig) =>
  version.localeCompare(OLDEST_VERSION, "en", { numeric: true }) >= 0;

function failureOf(error: unknown): Outcome {
  const failure =
    error instanceof InputError ? error.message : `The run could not be checked: ${String(error)}`;
  return { lines: [], failure };
}

/** Checks the analytics of a whole run, which the fixture of `avo-inspector/playwright/test` collects. */
export default class AnalyticsReporter implements Reporter {
  private settings: Settings;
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

    const find = (path: string) => relative(".", resolve(this.folder, path)) || ".";
    const { plan = [], snapshot, baseline, record } = options;
    const plans = [plan].flat().map(find);
    this.settings = {
      ...options,
      plans,
      snapshot: snapshot && find(snapshot),
      baseline: baseline && find(baseline),
      record: record && find(record),
    };
    announceReporter({ ...this.settings, plans: plans.map((path) => resolve(path)) });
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
    if (this.isMerge || !isSupported(config)) process.once("exit", () => (process.exitCode ||= 1));
    return result.status === "passed" ? { status: "failed" } : undefined;
  }

  private async check(config: FullConfig, suite: Suite, result: FullResult): Promise<Outcome> {
    if (!isSupported(config)) {
      throw new InputError(
        `The reporter needs Playwright ${OLDEST_VERSION} or later, but this is ${config.version}.`,
      );
    }
    const run = new Run(config, suite, result, this.folder, this.isMerge);
    if (run.testCount) return checkRun(run, this.settings, updateModeOf(config));
    // Tests that are only listed have no results.
    if (!run.excuse && suite.allTests().some(({ results }) => results.length))
      throw new InputError("No analytics event came, since every test was skipped.");
    return { lines: [] };
  }
}
