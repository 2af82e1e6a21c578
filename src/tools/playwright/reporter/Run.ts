// A finished run, as the fixture's attachments describe it. Only each test's last attempt counts.
import { existsSync, readdirSync, statSync } from "node:fs";
import { dirname, relative, sep } from "node:path";
import type { FullConfig, FullResult, Suite, TestCase } from "@playwright/test/reporter";
import { attempt } from "../../../support/safely.js";
import { readEvents } from "../../files/events/readEvents.js";
import { InputError } from "../../InputError.js";
import { Warnings } from "../../report/Warnings.js";
import { keyOfTest, type TestName } from "../../snapshot/snapshotFormat.js";
import { plural } from "../../text.js";
import type { TrafficSink } from "../../vendors/common/event.js";
import {
  EVENTS_ATTACHMENT,
  NOTES_ATTACHMENT,
  uncheckedMessage,
  type Notes,
} from "../common/handover.js";
import { hasOnly, narrowingOf } from "../common/narrowing.js";

export interface WatchedTest {
  /** With its file and line. */
  label: string;
  /** Without its line and project, so that it outlasts edits. */
  name: string;
  /** As the snapshot names it. */
  id: TestName;
  hasPassed: boolean;
  notes: Notes;
  recording?: string;
}

/** It has the spec's file, which is not the test's location if a shared helper declares the test. */
function idOf(test: TestCase): TestName {
  const [, project, file, ...titles] = test.titlePath();
  const path = [file.replaceAll("\\", "/"), ...titles.filter(Boolean)];
  return { test: path.join(" › "), project: project || undefined };
}

export class Run {
  /** Those that were not skipped. */
  readonly testCount: number;
  /** Those that had the fixture. */
  readonly watched: WatchedTest[];
  /** The labels of those that had not. */
  readonly unwatched: string[];
  private allTests: TestCase[];
  /** Why a planned event need not have come, if there is a reason. */
  readonly excuse?: string;
  readonly isShard: boolean;
  /** Whether the test of this name no longer exists. Only a run of the whole suite can know that. */
  readonly lacksTest: (test: TestName) => boolean;

  constructor(
    config: FullConfig,
    suite: Suite,
    { status }: FullResult,
    private folder: string,
    isMerge: boolean,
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

    const narrowing = isMerge
      ? this.watched.find(({ notes }) => notes.narrowing)?.notes.narrowing
      : hasOnly(suite)
        ? "test.only"
        : narrowingOf(config, process.argv);
    const isCutShort = status === "interrupted" || status === "timedout";
    if (this.isShard) this.excuse = "this is one shard";
    else if (narrowing) this.excuse = `the run was narrowed by ${narrowing}`;
    else if (isMerge && this.lacksShard()) this.excuse = "a shard's report is missing";
    else if (isCutShort) this.excuse = "the run was cut short";

    const isWhole = !this.excuse;
    if (isWhole && !tests.every((test) => test.ok())) this.excuse = "a test failed";
    const existing = new Set(this.allTests.map((test) => keyOfTest(idOf(test))));
    // `--project` may leave out a project that has the same tests as one that ran.
    const leftOut = config.projects
      .map(({ name }) => name)
      .filter((name) => !suite.suites.some(({ title }) => title === name));
    this.lacksTest = (test) =>
      isWhole && !existing.has(keyOfTest(test)) && !leftOut.includes(test.project ?? "");
  }

  /** `sinkFor` is asked before each test's events. Gives the error to end with, if any were bad. */
  async read(sinkFor: (test: WatchedTest) => TrafficSink): Promise<InputError | undefined> {
    let failure: InputError | undefined;
    for (const test of this.watched) {
      const { label, notes, recording } = test;
      if (notes.mistake) failure ??= new InputError(notes.mistake);
      if (notes.problem)
        failure ??= new InputError(`${uncheckedMessage(...notes.problem)} That was in ${label}.`);
      const badInput = recording && (await readEvents([recording], sinkFor(test), new Warnings()));
      if (badInput) failure ??= badInput;
    }
    return failure;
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
    const { attachments, status } = test.results[test.results.length - 1];
    const find = (wanted: string) => attachments.find(({ name }) => name === wanted);
    const notes = attempt(() => JSON.parse(String(find(NOTES_ATTACHMENT)?.body)) as Notes);
    const path = find(EVENTS_ATTACHMENT)?.path;
    // A file that cannot be examined is kept, so that reading it reports the error.
    const isEmpty = !!path && attempt(() => statSync(path).size) === 0;
    const [recording, hasPassed] = [isEmpty ? undefined : path, status === "passed"];
    return notes && { ...this.namesOf(test), id: idOf(test), hasPassed, notes, recording };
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
