// Compares a test's events with the stored lines, and finds the lines that would describe them.
import { listSome, plural } from "../../text.js";
import type { Described } from "./describeEvents.js";
import { formatRange, formatSent, type Line, type Range, type Sent } from "./lines.js";
import { compareWithLine, isSameEvent } from "./matchLine.js";

const MAX_CHANGES = 5;

export interface Difference extends Pick<Sent, "event" | "source"> {
  /** Follows the event's name and its vendor. */
  text: string;
  mayBeDoubled?: boolean;
}

/** A line, with the events that it stands for in this run. */
interface Tally {
  line: Line;
  sure: number;
  late: number;
}

const wildcardsIn = (line: Line) => formatSent(line).split("*").length;
const fits = ({ line, sure, late }: Tally) => sure <= line.count[1] && sure + late >= line.count[0];

/** Gives each event to a line that matches it, and returns a new line for each of the others. */
function assign(events: Described[], tallies: Tally[]): Tally[] {
  const added = new Map<string, Tally>();
  const matching = new Map<string, Tally[]>();
  const strictestFirst = [...tallies].sort((a, b) => wildcardsIn(a.line) - wildcardsIn(b.line));
  for (const event of [...events].sort((a, b) => Number(a.isLate) - Number(b.isLate))) {
    const key = formatSent(event);
    const isMatch = ({ line }: Tally) =>
      isSameEvent(line, event) && !compareWithLine(line, event).changes.length;
    const found = matching.get(key) ?? matching.set(key, strictestFirst.filter(isMatch)).get(key)!;
    const hasRoom = (end: 0 | 1) =>
      found.find(({ line, sure, late }) => sure + late < line.count[end]);
    if (!found.length && !added.has(key))
      added.set(key, { line: { ...event, count: [0, 0] }, sure: 0, late: 0 });
    (hasRoom(0) ?? hasRoom(1) ?? found[0] ?? added.get(key))[event.isLate ? "late" : "sure"]++;
  }
  return Array.from(added.values());
}

/** A range that a person wrote stays, and is widened if need be, unless the event has gone. */
function countOf(tally: Tally): Range {
  const { line, sure, late } = tally;
  const [min, max] = line.count;
  if (max && fits(tally)) return line.count;
  const isKept = min !== max && sure + late > 0;
  return isKept ? [Math.min(min, sure), Math.max(max, sure + late)] : [sure, sure + late];
}

function describeCount({ line, sure }: Tally): Difference {
  const { event, source, count } = line;
  const [sent, expected] = [plural(sure, "time"), formatRange(count)];
  if (!count[1]) return { event, source, text: `was sent ${sent}, and is not in the snapshot` };
  if (!sure) return { event, source, text: "was not sent" };
  const mayBeDoubled = sure > count[1];
  const text = `was sent ${sent}, and the snapshot expects ${expected}`;
  return { event, source, mayBeDoubled, text: mayBeDoubled ? `${text}. It may be doubled` : text };
}

/** A late event may satisfy a line, but is never a difference. */
export function compareLines(stored: Line[], events: Described[]) {
  const tallies = stored.map((line): Tally => ({ line, sure: 0, late: 0 }));
  const added = assign(events, tallies);
  const differences: Difference[] = [];
  const replaced = new Set<Tally>();

  // A new line that takes the place of one without any event is that event, changed.
  for (const tally of added.filter(({ sure }) => sure)) {
    const [nearest] = tallies
      .filter((old) => !old.sure && !replaced.has(old) && !fits(old))
      .filter((old) => isSameEvent(old.line, tally.line))
      .map((old) => ({ old, ...compareWithLine(old.line, tally.line) }))
      .sort((a, b) => a.changes.length - b.changes.length);
    const { event, source } = tally.line;
    const text = nearest && `has changed: ${listSome(nearest.changes, MAX_CHANGES, "; ")}`;
    differences.push(text ? { event, source, text } : describeCount(tally));
    if (!nearest) continue;
    replaced.add(nearest.old);
    tally.line = { ...nearest.merged, count: nearest.old.line.count };
  }
  const kept = tallies.filter((tally) => !replaced.has(tally));
  differences.push(...kept.filter((tally) => !fits(tally)).map(describeCount));

  const lines = [...kept, ...added].map((tally) => ({ ...tally.line, count: countOf(tally) }));
  return { lines: lines.filter(({ count }) => count[1]), differences };
}
