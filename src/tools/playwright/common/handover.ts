// What the fixture, in a worker, and the reporter, in the runner, tell each other.
import { existsSync } from "node:fs";
import { relative, resolve } from "node:path";
import { deserialize, serialize } from "node:v8";
import type { FullConfig } from "@playwright/test";
import { readBaseline } from "../../files/readBaseline.js";
import { InputError } from "../../InputError.js";
import type { Issue } from "../../inspection/issues/IssueList.js";
import { plural } from "../../text.js";
import type { CommandLine } from "./narrowing.js";
import type { GateOptions, ReporterOptions } from "./types.js";

/** A test's events, as a recording. It is a file, so that the runner need not hold them. */
export const EVENTS_ATTACHMENT = "analytics events";
/** Reports do not show an attachment whose name begins with an underscore. */
export const NOTES_ATTACHMENT = "_analytics";

/** What the fixture has checked of a test. The reporter checks the rest. */
export interface Checked {
  /** The number of lines in the recording at that time. A page that outlives the test may add more. */
  eventCount: number;
  hasPlan: boolean;
  /** The reporter reports no other issue in those events, whatever its own options. */
  issueKeys: string[];
  snapshotIssues: Issue[];
  /** The snapshot says that these need not come. */
  optionalEvents: string[];
}

/** What a recording cannot say of its test. */
export interface Notes {
  requestCount: number;
  /** Says that an analytics request could not be read. */
  inputError?: string;
  checksConsent?: boolean;
  /** The fixture's own options, as they were given. */
  options: GateOptions;
  checked?: Checked;
  /** Whether the test had passed before its analytics were checked. */
  hasRunToEnd: boolean;
  hasPage: boolean;
  /** Relative to the config file. */
  snapshotPath: string;
  /** The lines of the events that only a slow run would have seen. */
  lateLines: string[];
  warnings: string[];
  /** A warning that some of its requests were skipped. */
  skipWarning?: string;
  /** Why the test may have had no events. */
  causesOfSilence: string[];
  /** For `merge-reports`, which knows nothing of how each part was run. */
  shard: { current: number; total: number } | null;
  commandLine?: CommandLine;
}

export function resolvePaths<T extends ReporterOptions>(options: T, folder: string): T {
  const find = (path: unknown) =>
    typeof path === "string" ? relative(".", resolve(folder, path)) || "." : path;
  const entries = Object.entries(options)
    .filter(([, value]) => value !== undefined)
    .map(([name, value]: [string, unknown]) => {
      if (name === "plan") return [name, [value].flat().map(find)];
      return [name, /^(snapshot|baseline|record)$/.test(name) ? find(value) : value];
    });
  return Object.fromEntries(entries) as T;
}

export async function openBaseline(path: string | undefined) {
  if (path === undefined) return undefined;
  if (existsSync(path)) return readBaseline(path);
  throw new InputError(
    `There is no baseline at ${path}. Set the reporter's "record", and write one from that file with check --update-baseline.`,
  );
}

export const isUpdateMode = ({ updateSnapshots: mode }: FullConfig) =>
  mode === "all" || mode === "changed";

/** It has the spec's file, which is not the test's location if a shared helper declares the test. */
export function testNameOf(project: string, [file, ...titles]: string[]) {
  const test = [file.replaceAll("\\", "/"), ...titles.filter(Boolean)].join(" › ");
  return { test, project: project || undefined };
}

const VARIABLE = "AVO_INSPECTOR_REPORTER";

/** Workers inherit the runner's environment. So would a run that a test starts, hence the id. */
export function announceReporter(options: GateOptions): void {
  process.env[VARIABLE] = `${process.pid} ${serialize(options).toString("base64")}`;
}

/** In a worker: the reporter's options, or nothing if it is not in the run. */
export function settingsOfReporter(): GateOptions | undefined {
  const [runner, options] = process.env[VARIABLE]?.split(" ") ?? [];
  if (Number(runner) !== process.ppid) return undefined;
  return deserialize(Buffer.from(options, "base64")) as GateOptions;
}

export const uncheckedMessage = (first: string, count: number) =>
  `Some analytics could not be checked: ${first} (${plural(count, "item")} skipped).`;
