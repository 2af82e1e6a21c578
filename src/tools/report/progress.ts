import { statSync } from "node:fs";
import { attempt } from "../../support/safely.js";
import { escapeControls } from "../text.js";

/** Smaller files are read too quickly to need a progress display. */
const LARGE_BYTES = 5_000_000;
const REDRAW_MS = 100;
const CLEAR_LINE = "\r\x1b[K";

/** Shows how much of a large file has been read, on a terminal only. */
export function trackProgress(path: string, label: string) {
  const size = path === "-" ? 0 : attempt(() => statSync(path).size);
  let read = 0;
  let drawnAt = 0;
  return {
    onBytes(count: number): void {
      read += count;
      const isLarge = (size || read) >= LARGE_BYTES;
      if (!process.stderr.isTTY || !isLarge || Date.now() - drawnAt < REDRAW_MS) return;
      drawnAt = Date.now();
      const amount = size ? `${Math.floor((100 * read) / size)}%` : `${Math.floor(read / 1e6)} MB`;
      process.stderr.write(`${CLEAR_LINE}Checking ${escapeControls(label)}: ${amount}`);
    },
    end(): void {
      if (drawnAt) process.stderr.write(CLEAR_LINE);
    },
  };
}
