// The fixture's state in one worker: the contexts that it watches, and the log of the current test.
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { randomUUID } from "node:crypto";
import { join } from "node:path";
import type { BrowserContext, Page, TestInfo, WorkerInfo } from "@playwright/test";
import { createWarn } from "../../validation/warnings.js";
import { readPlanFiles } from "../files/plans/readPlanFiles.js";
import { causeOf } from "../InputError.js";
import type { InspectionOptions } from "../inspection/Inspection.js";
import { printWarning } from "../report/terminal.js";
import { matchHosts, type HostTest } from "../traffic/hosts.js";
import { hasSilentPage } from "./agent.js";
import { checkOptions, type OptionKinds } from "./checkOptions.js";
import { EVENTS_ATTACHMENT, NOTES_ATTACHMENT, rulesOfReporter, type Notes } from "./handover.js";
import { holdBack } from "./holdBack.js";
import { narrowingOf } from "./narrowing.js";
import { TrafficLog } from "./TrafficLog.js";
import type { AnalyticsOptions, Traffic } from "./types.js";
import { watchContext, type Watch, type WatchOptions } from "./watchContext.js";

const OPTIONS: OptionKinds<AnalyticsOptions> = {
  block: "true or false",
  ignoreHosts: "a text or a list of them",
  hideAutomation: "true or false",
};
/** Beside the tests' own folders, which `preserveOutput` may remove before the reporter reads them. */
const FOLDER = ".analytics";
const ignore = () => undefined;

/** A page that is left for these makes no request, which could be held while its libraries send. */
const LOCAL_URL = /^(about|data|blob|file):/;

/** The first worker to make the file says it. */
function sayNothingIsJudged({ config }: WorkerInfo): void {
  const folder = join((config.filteredProjects ?? config.projects)[0].outputDir, FOLDER);
  try {
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, `unjudged-${process.ppid}`), "", { flag: "wx" });
  } catch {
    return;
  }
  const isBlob = config.reporter.some(([name]) => name === "blob");
  printWarning(
    // A merge prints this again, above its own report.
    isBlob
      ? "A run with the blob reporter is checked by merge-reports, if its config has avo-inspector/playwright/reporter."
      : "Nothing was checked, since avo-inspector/playwright/reporter is not among this run's reporters.",
  );
}

export class Session {
  private options: AnalyticsOptions = {};
  private isIgnored: HostTest = () => false;
  private mistake?: string;
  private watches = new Map<BrowserContext, Promise<Watch | undefined>>();
  private log!: TrafficLog;
  private lines!: string[];
  /** Whether the test closed a context in which a page did not answer. */
  private closedSilent = false;

  private constructor(private rules: InspectionOptions) {
    this.newLog();
  }

  static async open(worker: WorkerInfo): Promise<Session> {
    const rules = rulesOfReporter();
    if (!rules) sayNothingIsJudged(worker);
    // What is wrong with a plan is for the reporter to say, once.
    const plan = await readPlanFiles(rules?.plans.filter(existsSync) ?? [], ignore).catch(ignore);
    const session = new Session({
      plan,
      findsPersonalData: rules?.personalData,
      audits: rules?.audit,
      warn: createWarn(printWarning),
    });
    // For the contexts that `beforeAll` makes.
    session.configure((worker.project.use as { analytics?: unknown }).analytics ?? {});
    return session;
  }

  configure(given: unknown): void {
    this.mistake = undefined;
    try {
      this.options = checkOptions(given, OPTIONS, "use.analytics");
      this.isIgnored = matchHosts([this.options.ignoreHosts ?? []].flat());
    } catch (error) {
      this.mistake = causeOf(error);
    }
  }

  get traffic(): Traffic {
    return this.log.traffic(() => this.drain("drainFully"));
  }

  async watch(context: BrowserContext): Promise<void> {
    if (!this.watches.has(context)) this.watches.set(context, this.startWatch(context));
    await this.watches.get(context);
  }

  /** Attaches all that has come since the last test ended. */
  async endTest(test: TestInfo): Promise<void> {
    await this.drain();
    const { log, lines, closedSilent } = this;
    this.newLog();
    const warnings = [...log.warnings];
    if (closedSilent || Array.from(this.watches.keys()).some(hasSilentPage)) {
      warnings.push(
        `A page did not answer at the end of "${test.title}", as when a dialog is open. Events that its libraries still held were not seen.`,
      );
    }
    const { inputErrors, total: requestCount } = log.requests;
    const notes: Notes = {
      requestCount,
      problem: inputErrors.length ? [inputErrors[0].text, inputErrors.length] : undefined,
      checksConsent: log.checksConsent,
      mistake: this.mistake,
      warnings,
      shard: test.config.shard,
      narrowing: narrowingOf(test.config, test.config.argv ?? []),
    };
    const folder = join(test.project.outputDir, FOLDER);
    const path = join(folder, `${randomUUID()}.txt`);
    try {
      if (lines.length) {
        mkdirSync(folder, { recursive: true });
        writeFileSync(path, lines.join("\n") + "\n", { mode: 0o600 });
        test.attachments.push({ name: EVENTS_ATTACHMENT, contentType: "text/plain", path });
      }
    } catch (error) {
      notes.problem = [`its events cannot be saved: ${causeOf(error)}`, lines.length];
    }
    test.attachments.push({
      name: NOTES_ATTACHMENT,
      contentType: "application/json",
      body: Buffer.from(JSON.stringify(notes)),
    });
  }

  private newLog(): void {
    const lines: string[] = (this.lines = []);
    this.closedSilent = false;
    this.log = this.createLog();
    this.log.inspection.record = (line) => lines.push(line);
  }

  private createLog(): TrafficLog {
    return new TrafficLog(this.rules, (host) => this.isIgnored(host));
  }

  drain(way: "drain" | "drainFully" = "drain"): Promise<unknown> {
    return Promise.all(Array.from(this.watches.values(), async (watch) => (await watch)?.[way]()));
  }

  private async startWatch(context: BrowserContext): Promise<Watch | undefined> {
    const { block = true, hideAutomation = true } = this.options;
    /** What a closed context still sends is blocked, and belongs to no test. */
    let afterwards: TrafficLog | undefined;
    const read: WatchOptions["read"] = (request) => (afterwards ?? this.log).read(request);
    const watch = await watchContext(context, { block, hideAutomation, read }).catch(
      (error: unknown) =>
        this.log.requests.addInputError(`a browser context cannot be watched: ${causeOf(error)}`),
    );
    if (!watch) return undefined;

    context.on("close", () => this.watches.delete(context));
    const onPage = (page: Page) => {
      for (const name of ["close", "goBack"] as const) holdBack(page, name, watch.drain);
      holdBack(page, "goto", (url) => (LOCAL_URL.test(String(url)) ? watch.drain() : undefined));
    };
    context.on("page", onPage).pages().forEach(onPage);
    holdBack(context, "close", async () => {
      if (afterwards) return;
      await watch.end();
      this.closedSilent ||= hasSilentPage(context);
      afterwards = this.createLog();
    });
    return watch;
  }
}
