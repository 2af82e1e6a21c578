import { attempt, log } from "../support/safely.js";
import type { ViolationReport } from "../support/violation.js";
import { unlessTestIsOver } from "./warnings.js";

export type ViolationHandler = (report: ViolationReport) => void;

// Bundlers replace this exact expression. Where none has, a page has no `process`.
export const isTest = () => attempt(() => process.env.NODE_ENV) === "test";

/** Leaves out the first frame, which is our track method's. Only V8 writes a line above it. */
export function stackOfCaller(callSite: Error | undefined): string {
  return String(callSite?.stack ?? "").replace(/^(Error\b.*\n)?.*\n?/, "$1");
}

/** With a local plan, a wrong event fails the user's test. */
export function failTest({ eventName, violations, stack }: ViolationReport): never {
  const lines = violations.map(({ code, message }) => `\n  ${code}: ${message}`);
  const error = new Error(
    `[Avo Inspector] Event ${JSON.stringify(eventName)} does not fit the tracking plan:${lines.join("")}`,
  );
  // Test runners then point at the track call.
  error.stack = `Error: ${error.message}\n${stack.replace(/^Error\b.*\n/, "")}`;
  throw error;
}

export function logViolations({ eventName, violations }: ViolationReport): void {
  const title = `Validation errors for event ${JSON.stringify(eventName)}:`;
  // The console would read a % in the name as a format.
  const toConsole = () => log("warn", title.replace(/%/g, "%%"), violations);
  unlessTestIsOver(toConsole)([title, ...violations.map(({ message }) => message)].join(" "));
}
