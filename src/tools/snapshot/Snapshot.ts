// Compares tests with their entries in a snapshot, and updates those entries.
import type { Issue } from "../inspection/issues/IssueList.js";
import { plural } from "../text.js";
import { labelOfSource } from "../vendors/registry.js";
import type { Counts } from "./countSent.js";
import {
  formatRange,
  keyOfSent,
  keyOfTest,
  type Range,
  type Row,
  type Sent,
  type TestName,
} from "./snapshotFormat.js";

/** A test that passed. With `--repeat-each`, it has several runs. */
export interface TestCounts extends TestName {
  /** With its line. */
  label: string;
  runs: Counts[];
}

/** One event to one vendor in one test. */
interface Comparison extends Sent {
  expected?: Range;
  actual: number[];
}

const NEVER: Range = [0, 0];
const isWithin = (count: number, [min, max]: Range) => count >= min && count <= max;
const spanOf = (counts: number[]): Range => [Math.min(...counts), Math.max(...counts)];
const nameOf = ({ test, project }: TestName) => (project ? `[${project}] › ${test}` : test);

function describeRange(range: Range): string {
  const text = formatRange(range);
  return typeof text === "number" ? plural(text, "time") : `${text} times`;
}

/** A range that a person wrote stays, and is widened if need be, unless the event has gone. */
function updatedRange({ expected = NEVER, actual }: Comparison): Range | undefined {
  if (actual.every((count) => isWithin(count, expected))) return expected;
  if (!actual.some(Boolean)) return undefined;
  return spanOf(expected[0] === expected[1] ? actual : [...expected, ...actual]);
}

export class Snapshot {
  private entries = new Map<string, Row[]>();

  constructor(rows: Row[]) {
    for (const row of rows) {
      const key = keyOfTest(row);
      (this.entries.get(key) ?? this.entries.set(key, []).get(key)!).push(row);
    }
  }

  get rows(): Row[] {
    return Array.from(this.entries.values()).flat();
  }

  has(test: TestName): boolean {
    return this.entries.has(keyOfTest(test));
  }

  issuesOf(test: TestCounts): Issue[] {
    return this.compare(test).flatMap(({ event, to, expected = NEVER, actual }) => {
      const wrong = actual.filter((count) => !isWithin(count, expected));
      if (!wrong.length) return [];
      // An event that has vanished or is new is far more likely to be a change than to vary.
      const mayVary = wrong.length < actual.length || (expected[1] > 0 && !wrong.includes(0));
      const range = formatRange(spanOf([...expected, ...actual]));
      const advice = mayVary ? ` If its count varies, write "${range}" in the snapshot.` : "";
      return {
        code: "SnapshotMismatch",
        eventName: event,
        kind: `${to} in ${nameOf(test)}`,
        message: `${test.label} sent it to ${labelOfSource(to)} ${describeRange(spanOf(wrong))}, but the snapshot expects ${formatRange(expected)}.${advice}`,
        count: wrong.length,
      };
    });
  }

  /** Makes the test's entry fit its counts, and returns a line for each change. */
  update(test: TestCounts): string[] {
    const [rows, changes]: [Row[], string[]] = [[], []];
    for (const comparison of this.compare(test)) {
      const { event, to, expected } = comparison;
      const count = updatedRange(comparison);
      if (count) rows.push({ test: test.test, project: test.project, event, to, count });
      if (count === expected) continue;
      const what = `${event} to ${labelOfSource(to)}`;
      const before = expected ? `, not ${formatRange(expected)}` : "";
      const change = count
        ? `sends ${what} ${describeRange(count)}${before}`
        : `no longer sends ${what}`;
      changes.push(`${nameOf(test)} ${change}.`);
    }
    if (rows.length) this.entries.set(keyOfTest(test), rows);
    else this.entries.delete(keyOfTest(test));
    return changes;
  }

  /** Removes the entries of the tests that `isGone` names, and returns a line for each. */
  prune(isGone: (test: TestName) => boolean): string[] {
    const gone = Array.from(this.entries).filter(([, [row]]) => isGone(row));
    gone.forEach(([key]) => this.entries.delete(key));
    return gone.map(([, [row]]) => `${nameOf(row)} no longer exists.`);
  }

  private compare(test: TestCounts): Comparison[] {
    const rows = this.entries.get(keyOfTest(test)) ?? [];
    const expected = new Map(rows.map((row) => [keyOfSent(row), row]));
    const all = new Map<string, Sent>([...test.runs.flatMap((counts) => [...counts]), ...expected]);
    return Array.from(all, ([key, { event, to }]) => ({
      event,
      to,
      expected: expected.get(key)?.count,
      actual: test.runs.map((counts) => counts.get(key)?.count ?? 0),
    })).sort((a, b) => (keyOfSent(a) < keyOfSent(b) ? -1 : 1));
  }
}
