// What the fixture, in a worker, and the reporter, in the runner, tell each other.
import { attempt } from "../../../support/safely.js";
import { plural } from "../../text.js";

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
  /** Why the test may have had no events. Older versions' blob reports lack it. */
  causesOfSilence?: string[];
  /** For `merge-reports`, which knows nothing of how each part was run. */
  shard: { current: number; total: number } | null;
  narrowing?: string;
}

/** What the reporter will check against, so that `traffic.issues()` agrees with it. */
export interface Rules {
  plans: string[];
  personalData?: boolean;
  audit?: boolean;
}

const VARIABLE = "AVO_INSPECTOR_REPORTER";

/** Workers inherit the runner's environment. So would a run that a test starts, hence the id. */
export function announceReporter(rules: Rules): void {
  process.env[VARIABLE] = JSON.stringify({ ...rules, runner: process.pid });
}

/** In a worker. Nothing if the reporter is not in the run. */
export function rulesOfReporter(): Rules | undefined {
  const found = attempt(() => JSON.parse(process.env[VARIABLE]!) as Rules & { runner: number });
  return found?.runner === process.ppid ? found : undefined;
}

export const uncheckedMessage = (first: string, count: number) =>
  `Some analytics could not be checked: ${first} (${plural(count, "item")} skipped).`;
