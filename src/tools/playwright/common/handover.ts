// What the fixture, in a worker, and the reporter, in the runner, tell each other.
import { attempt } from "../../../support/safely.js";
import { plural } from "../../text.js";
import type { ReporterOptions } from "./types.js";

/** A test's events, as a recording. It is a file, so that the runner need not hold them. */
export const EVENTS_ATTACHMENT = "analytics events";
/** Reports do not show an attachment whose name begins with an underscore. */
export const NOTES_ATTACHMENT = "_analytics";

/** What a recording cannot say of its test. */
export interface Notes {
  requestCount: number;
  /** The first analytics request that could not be read, and how many there were. */
  problem?: [text: string, count: number];
  checksConsent?: boolean;
  /** An error in the fixture's options. */
  mistake?: string;
  warnings: string[];
  /** A warning that some of its requests were skipped. */
  skipWarning?: string;
  /** Why the test may have had no events. */
  causesOfSilence: string[];
  /** For `merge-reports`, which knows nothing of how each part was run. */
  shard: { current: number; total: number } | null;
  narrowing?: string;
}

/** The reporter's options, with resolved paths. Workers get them so that `traffic.issues()` agrees. */
export type Settings = Omit<ReporterOptions, "plan"> & { plans: string[] };

const VARIABLE = "AVO_INSPECTOR_REPORTER";

/** Workers inherit the runner's environment. So would a run that a test starts, hence the id. */
export function announceReporter(settings: Settings): void {
  process.env[VARIABLE] = JSON.stringify({ ...settings, runner: process.pid });
}

/** In a worker. Nothing if the reporter is not in the run. */
export function settingsOfReporter(): Settings | undefined {
  const found = attempt(() => JSON.parse(process.env[VARIABLE]!) as Settings & { runner: number });
  return found?.runner === process.ppid ? found : undefined;
}

export const uncheckedMessage = (first: string, count: number) =>
  `Some analytics could not be checked: ${first} (${plural(count, "item")} skipped).`;
