// A finished run, as the fixture's attachments describe it. Only each test's last attempt counts.
import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, dirname, join, relative, sep } from "node:path";
import type { FullConfig, FullResult, Suite, TestCase } from "@playwright/test/reporter";
import { attempt } from "../../../support/safely.js";
import { readEvents } from "../../files/events/readEvents.js";
import { InputError } from "../../InputError.js";
import { Warnings } from "../../report/Warnings.js";
import { plural } from "../../text.js";
import { eventsOfLines } from "../../traffic/recording.js";
import type { TrafficSink } from "../../vendors/common/event.js";
import { EVENTS_ATTACHMENT, NOTES_ATTACHMENT, testNameOf, type Notes } from "../common/handover.js";
import { readCommandLine } from "../common/narrowing.js";
import { isSameTest, type TestName } from "../snapshot/CountsFile.js";
import { findAbsentTest } from "./listTests.js";

export interface WatchedTest {
  /** With its file and line. */
  label: string;
  /** Without its line and project, so that it outlasts edits. */
  name: string;
  /** As the snapshot names it. */
  id: TestName;
  /** It failed on purpose, by `test.fail()`. */
  isExpectedToFail: boolean;
  notes: Notes;
  recording?: string;
}

function idOf(test: TestCase): TestName {
  const [, project, ...path] = test.titlePath();
  return testNameOf(project, path);
}

export class Run {
  /** Those that were not skipped. */
  readonly testCount: number;
  /** Those that had the fixture. */
  readonly watched: WatchedTest[];
  /** The labels of those that had not. */
  readonly unwatched: string[];
  private allTests: TestCase[];
  readonly isShard: boolean;
  private hasUnfinishedTest: boolean;
  private partial?: { why: string | undefined };

  constructor(
    private config: FullConfig,
    suite: Suite,
    private result: FullResult,
    readonly folder: string,
    private isMerge: boolean,
  ) {
    this.allTests = suite.allTests();
    const tests = this.allTests.filter(
      (test) => test.results.length && test.outcome() !== "skipped",
    );
    this.testCount = tests.length;
    const opened = tests.map((test) => this.open(test));
    this.watched = opened.flatMap((test) => test ?? []);
    // One that crashed may have had the fixture, and left no notes.
    this.unwatched = tests
      .filter((test, index) => test.ok() && !opened[index])
      .map((test) => this.namesOf(test).label);
    this.isShard = !!config.shard && config.shard.total > 1;

    // A test that failed only for its analytics has still sent all of them.
    this.hasUnfinishedTest =
      tests.some((test, index) => !test.ok() && !opened[index]?.notes.hasRunToEnd) ||
      this.allTests.some(
        (test) => test.outcome() === "skipped" && test.expectedStatus !== "skipped",
      );
  }

  /** Why the run may lack some of the suite's tests. It is whole only if that is known. */
  get whyPartial(): string | undefined {
    return (this.partial ??= { why: this.findWhyPartial() }).why;
  }

  /** Why a planned event need not have come, if there is a reason. Asking may take seconds. */
  get excuse(): string | undefined {
    const isCutShort = this.result.status === "interrupted" || this.result.status === "timedout";
    if (isCutShort) return "the run was cut short";
    return this.hasUnfinishedTest ? "a test failed" : this.whyPartial;
  }

  /** Whether the test of this name no longer exists. Only a run of the whole suite can know that. */
  lacksTest(test: TestName): boolean {
    const ids = this.allTests.map(idOf);
    // `--project` may leave out a project that has the same tests as one that ran.
    const isLeftOut =
      this.config.projects.some(({ name }) => name === (test.project ?? "")) &&
      !ids.some(({ project }) => project === (test.project || undefined));
    return !ids.some((id) => isSameTest(id, test)) && !isLeftOut && !this.whyPartial;
  }

  private findWhyPartial(): string | undefined {
    const { config, isMerge, watched } = this;
    if (this.isShard) return "this is one shard";
    const commandLines = isMerge
      ? watched.map(({ notes }) => notes.commandLine)
      : [readCommandLine(config, process.argv)];
    const narrowing = commandLines.find((each) => each?.narrowing)?.narrowing;
    if (narrowing) return `the run was narrowed by ${narrowing}`;
    if (isMerge && this.lacksShard()) return "a shard's report is missing";
    const absent = findAbsentTest(
      isMerge ? this.configOfMerge : config.configFile || this.folder,
      this.allTests,
    );
    if (absent) return `the run did not include the test at ${absent}`;
    const isWhole = absent === null || commandLines.every((each) => each?.isPlain);
    return isWhole
      ? undefined
      : "playwright test --list failed, so the run may not have had every test";
  }

  /** A merged report has the shards' own path, which may be on another machine. */
  private get configOfMerge(): string {
    const path = join(this.folder, basename(this.config.configFile ?? ""));
    return existsSync(path) ? path : this.folder;
  }

  /** What there was, for a run without events. */
  describe(): string {
    const requestCount = this.watched.reduce((sum, { notes }) => sum + notes.requestCount, 0);
    if (!this.watched.length) {
      return `No test had the fixture, out of ${this.testCount}. Import test from "avo-inspector/playwright/test".`;
    }
    return [
      `${plural(this.watched.length, "test")} with the fixture made ${plural(requestCount, "request")}.`,
      ...new Set(this.watched.flatMap(({ notes }) => notes.causesOfSilence)),
    ].join(" ");
  }

  /** The test of this name, and why its events are not here if they are not. */
  describeTest(name: string): string {
    const watched = this.watched.find((test) => test.name === name);
    if (watched) return watched.label;
    const test = this.allTests.find((each) => this.namesOf(each).name === name);
    if (!test) return `${name}, which is not in this run`;
    const why = test.outcome() === "skipped" ? "was skipped" : "ran without the fixture";
    return `${this.namesOf(test).label}, which ${why}`;
  }

  private open(test: TestCase): WatchedTest | undefined {
    const { attachments } = test.results[test.results.length - 1];
    const find = (wanted: string) => attachments.find(({ name }) => name === wanted);
    const notes = attempt(() => JSON.parse(String(find(NOTES_ATTACHMENT)?.body)) as Notes);
    const path = find(EVENTS_ATTACHMENT)?.path;
    // A file that cannot be examined is kept, so that reading it reports the error.
    const isEmpty = !!path && attempt(() => statSync(path).size) === 0;
    const [recording, isExpectedToFail] = [
      isEmpty ? undefined : path,
      test.expectedStatus === "failed",
    ];
    return notes && { ...this.namesOf(test), id: idOf(test), isExpectedToFail, notes, recording };
  }

  private namesOf(test: TestCase): Pick<WatchedTest, "label" | "name"> {
    const [, project, , ...titles] = test.titlePath();
    const file = relative(this.folder, test.location.file).replaceAll(sep, "/");
    const place = `${file}:${test.location.line}`;
    const label = [...(project ? [`[${project}]`] : []), place, ...titles].join(" › ");
    const name = [file, ...titles].join(" › ");
    return { label, name };
  }

  private lacksShard(): boolean {
    const shards = this.watched.flatMap(({ notes }) => notes.shard ?? []);
    // A shard may have had no test. The attachments are unpacked beside the reports.
    const recording = this.watched.find((test) => test.recording)?.recording;
    const folder = recording && dirname(dirname(recording));
    const reports =
      folder && existsSync(folder)
        ? readdirSync(folder).filter((name) => name.endsWith(".zip"))
        : [];
    return (
      Math.max(reports.length, new Set(shards.map(({ current }) => current)).size) <
      (shards[0]?.total ?? 0)
    );
  }
}

/** `sinkFor` is asked before each test's events. Gives the error to end with, if any were bad. */
export async function readTests(
  tests: WatchedTest[],
  sinkFor: (test: WatchedTest) => TrafficSink,
  includesLateEvents = false,
): Promise<InputError | undefined> {
  let failure: InputError | undefined;
  for (const test of tests) {
    const { label, notes, recording } = test;
    if (notes.inputError) failure ??= new InputError(`${notes.inputError} That was in ${label}.`);
    const sink = sinkFor(test);
    const badInput = recording && (await readEvents([recording], sink, new Warnings()));
    if (badInput) failure ??= badInput;
    if (includesLateEvents) eventsOfLines(notes.lateLines).forEach((event) => sink.onEvent(event));
  }
  return failure;
}
