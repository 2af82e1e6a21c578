// A snapshot of format 1: one JSON file with each test's counts, and no values.
import { existsSync, rmSync } from "node:fs";
import { recordIn } from "../../../support/json.js";
import { attempt } from "../../../support/safely.js";
import { readTextFile } from "../../files/readText.js";
import { changeFile } from "../../files/replaceFile.js";
import { findSyntaxError } from "../../findSyntaxError.js";
import { InputError } from "../../InputError.js";
import { clip } from "../../inspection/issues/IssueList.js";
import { maskNameBroadly } from "../../inspection/personalData/maskPath.js";
import type { TrafficEvent } from "../../vendors/common/event.js";
import { DATA_LAYER, vendorOf } from "../../vendors/registry.js";
import { isSteady, type Described } from "./describeEvents.js";
import { formatValue, parseRange, type Line } from "./lines.js";

/** A test by its file and titles. */
export interface TestName {
  test: string;
  project?: string;
}

interface Row extends TestName {
  event: string;
  to: string;
  count: number | string;
}

export const isSameTest = (a: TestName, b: TestName) =>
  a.test === b.test && (a.project ?? "") === (b.project ?? "");

function parseRows(text: string, path: string): Row[] {
  if (!text.trim()) return [];
  const file = attempt((): unknown => JSON.parse(text));
  if (file === undefined) {
    const { offset, reason } = findSyntaxError(text);
    const cause = /^<{7} /m.test(text) ? "it has a merge conflict" : reason;
    const line = text.slice(0, offset).split("\n").length;
    throw new InputError(`${path}:${line}: the snapshot is not valid JSON: ${cause}.`);
  }
  const { snapshotVersion, sent } = recordIn(file);
  if (snapshotVersion !== 1 || !Array.isArray(sent))
    throw new InputError(`${path} is not a snapshot: it needs "snapshotVersion": 1, and "sent".`);
  sent.map(recordIn).forEach(({ test, event, to, count }, index) => {
    const hasNames = [test, event, to].every((each) => typeof each === "string");
    if (!hasNames || !parseRange(String(count).trim()))
      throw new InputError(
        `${path}: entry ${index + 1} needs a "test", an "event", a "to", and a "count" such as 1, "1-3" or "any".`,
      );
  });
  return sent as Row[];
}

export class CountsFile {
  private constructor(
    private path: string,
    private rows: Row[],
  ) {}

  /** Gives nothing if there is no such file, as when all of its tests have moved to their own. */
  static async open(path: string): Promise<CountsFile | undefined> {
    // Another worker may delete it at any time.
    const text = await readTextFile(path).catch((error: unknown) => {
      if (existsSync(path)) throw error;
    });
    return text === undefined ? undefined : new CountsFile(path, parseRows(text, path));
  }

  linesOf(test: TestName): Line[] {
    return this.rows
      .filter((row) => isSameTest(row, test))
      .map(({ event, to, count }) => ({
        event: maskNameBroadly(event),
        source: to,
        properties: "*",
        count: parseRange(String(count).trim())!,
      }));
  }

  /** It counts a call under the name of the event that carries it, and knows only the vendors that it lists. */
  describe(events: TrafficEvent[], late: Set<TrafficEvent>): Described[] {
    const sources = new Set(this.rows.map(({ to }) => to));
    // The calls of `gtag` used to be read as pushes to the dataLayer, and are GA4's events now.
    const pushed = new Set(
      events.flatMap((each) => (each.source === DATA_LAYER ? each.eventName : [])),
    );
    const wasPush = ({ source, kind, eventName }: TrafficEvent) =>
      kind === "app" &&
      vendorOf(source)?.readsDataLayer &&
      !pushed.has(eventName) &&
      this.rows.some(({ event, to }) => event === eventName && to === DATA_LAYER);
    return events
      .flatMap((event) => (wasPush(event) ? [event, { ...event, source: DATA_LAYER }] : event))
      .filter((event) => isSteady(event) && event.kind !== "call" && sources.has(event.source))
      .map((event) => ({
        event: clip(maskNameBroadly(event.eventName)),
        source: event.source,
        properties: "*",
        isLate: late.has(event),
      }));
  }

  /** The file is deleted with its last row. */
  async remove(isGone: (test: TestName) => boolean): Promise<void> {
    if (this.rows.length && !this.rows.some(isGone)) return;
    let isEmpty = false;
    await changeFile(this.path, (current) => {
      const rows = parseRows(current, this.path).filter((row) => !isGone(row));
      isEmpty = !rows.length;
      const list = rows.map((row) => `    ${formatValue(row)}`).join(",\n");
      return `{\n  "snapshotVersion": 1,\n  "sent": [\n${list}\n  ]\n}\n`;
    });
    if (isEmpty) rmSync(this.path, { force: true });
  }
}
