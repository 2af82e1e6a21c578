import { attempt } from "../support/safely.js";
import type { Warn } from "./rules.js";

/** Bounds the memory of which warnings were given. */
const MAX_REMEMBERED = 1000;
const MAX_LISTED = 5;

/** Returns a `warn` that passes each message on only once. */
export function createWarn(say: Warn): Warn {
  const said = new Set<string>();
  return (message) => {
    if (said.size >= MAX_REMEMBERED) said.clear();
    if (!said.has(message)) say(message);
    said.add(message);
  };
}

/** A `warn` that passes on the first few warnings and, at `end`, the number of the rest. */
export function gatherWarnings(warn: Warn): { warn: Warn; end(): void } {
  let gathered: Set<string> | undefined = new Set();
  return {
    warn(message) {
      gathered?.add(message);
      if (!gathered || gathered.size <= MAX_LISTED) warn(message);
    },
    end() {
      const rest = gathered!.size - MAX_LISTED;
      gathered = undefined;
      if (rest > 0) warn(`The plan has ${rest} more warning${rest > 1 ? "s" : ""} like these.`);
    },
  };
}

/** Jest gives its console this key once a file's tests are done, and then fails at any log. */
const isTestOver = () => Object.prototype.hasOwnProperty.call(console, "_log");

/**
 * A message that comes too late for Jest's console goes to stderr, where it does not fail the run.
 */
export function unlessTestIsOver(warn: Warn): Warn {
  const advice = "It came after the test had ended: give tests `endpoint: null`.";
  return (message) => {
    if (!isTestOver()) return warn(message);
    attempt(() => process.stderr.write(`[Avo Inspector] ${message} ${advice}\n`));
  };
}
