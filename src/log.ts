import { attempt } from "./attempt.js";

/** With a `detail`, the console reads `message` as a format string: keep users' text out of it. */
export function log(level: "log" | "warn" | "error", message: string, detail?: unknown): void {
  const text = "[Avo Inspector] " + message;
  // Some pages replace the console with one that throws.
  attempt(() => (detail ? console[level](text, detail) : console[level](text)));
}
