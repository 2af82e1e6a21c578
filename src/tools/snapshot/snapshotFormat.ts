// The file that lists which events each test sends to which vendor, and how many times.
import { isRecord } from "../../support/json.js";
import { attempt } from "../../support/safely.js";
import { findSyntaxError } from "../findSyntaxError.js";
import { InputError } from "../InputError.js";

const SNAPSHOT_VERSION = 1;
const RANGE = /^(\d+) *[-–] *(\d+)$/;

/** A test by its file and titles, which outlast edits to its line. */
export interface TestName {
  test: string;
  project?: string;
}

export interface Sent {
  event: string;
  /** The vendor's source. */
  to: string;
}

/** Both ends are included. "any" is from 0 to Infinity. */
export type Range = [min: number, max: number];

export type Row = TestName & Sent & { count: Range };

export const keyOfTest = ({ test, project = "" }: TestName) => JSON.stringify([test, project]);
export const keyOfSent = ({ event, to }: Sent) => JSON.stringify([event, to]);

export function formatRange([min, max]: Range): string | number {
  return max === Infinity ? "any" : min === max ? min : `${min}-${max}`;
}

function parseRange(count: unknown): Range | undefined {
  const text = typeof count === "string" || typeof count === "number" ? String(count).trim() : "";
  if (text.toLowerCase() === "any") return [0, Infinity];
  const [, min, max = min] = RANGE.exec(text) ?? /^(\d+)$/.exec(text) ?? [];
  return min && Number(min) <= Number(max) ? [Number(min), Number(max)] : undefined;
}

function parseRow(item: unknown): Row | string {
  const { test, project, event, to, count } = isRecord(item) ? item : ({} as Row);
  if (![test, project ?? "", event, to].every((each) => typeof each === "string"))
    return 'needs a "test", an "event" and a "to"';
  const range = parseRange(count);
  if (!range) return 'needs a "count": a number, a range such as "1-3", or "any"';
  return { test, project: project || undefined, event, to, count: range } as Row;
}

function parseJson(text: string, path: string): unknown {
  const parsed = attempt((): unknown => JSON.parse(text));
  if (parsed !== undefined) return parsed;
  const { offset, reason } = findSyntaxError(text);
  const cause = /^<{7} /m.test(text) ? "it has a merge conflict" : reason;
  const line = text.slice(0, offset).split("\n").length;
  throw new InputError(`${path}:${line}: the snapshot is not valid JSON: ${cause}.`);
}

export function parseSnapshot(text: string, path: string): Row[] {
  if (!text.trim()) return [];
  const file = parseJson(text, path);
  if (isRecord(file) && Number(file.snapshotVersion) > SNAPSHOT_VERSION)
    throw new InputError(`${path} was written by a newer avo-inspector.`);
  if (!isRecord(file) || !file.snapshotVersion || !Array.isArray(file.sent))
    throw new InputError(`${path} is not a snapshot: it needs "snapshotVersion" and "sent".`);
  const seen = new Set<string>();
  return file.sent.map((item, index) => {
    const row = parseRow(item);
    const key = typeof row === "string" ? "" : keyOfTest(row) + keyOfSent(row);
    const error = seen.has(key) ? "repeats an earlier one" : row;
    if (typeof error === "string") throw new InputError(`${path}: entry ${index + 1} ${error}.`);
    seen.add(key);
    return error;
  });
}

/** Each line is complete in itself, so that a diff can be read without the lines around it. */
export function formatSnapshot(rows: Row[]): string {
  const lines = rows.map(({ test, project, event, to, count }) => {
    const fields = Object.entries({ test, project, event, to, count: formatRange(count) });
    const texts = fields.flatMap(([key, value]) =>
      value === undefined ? [] : `"${key}": ${JSON.stringify(value)}`,
    );
    return `    { ${texts.join(", ")} }`;
  });
  const list = lines.length ? `[\n${lines.sort().join(",\n")}\n  ]` : "[]";
  return `{\n  "snapshotVersion": ${SNAPSHOT_VERSION},\n  "sent": ${list}\n}\n`;
}
