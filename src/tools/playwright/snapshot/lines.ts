// The text of a test's snapshot. Each line is one distinct event, with how often it was sent.
import { isRecord } from "../../../support/json.js";
import { attempt } from "../../../support/safely.js";
import { InputError } from "../../InputError.js";
import { byText, escapeControls } from "../../text.js";

const VERSION = 2;
const HEADER = `# Analytics snapshot, format ${VERSION}`;
const NOTHING = "The test sent no analytics events.";

const LINE = /^("(?:[^"\\]|\\.)*"|.+?) → (.+?)\s+(\{.*\}|\*)(?:\s+[×x]\s*(.+))?$/;
const VISITOR = /^(anonymous|identified|before identify)/;
/** A `*` that a person wrote for a value, without quotes. Strings are matched so that they are skipped. */
const BARE_WILDCARD = /"(?:[^"\\]|\\.)*"|\*/g;

/** Both ends are included. */
export type Range = [min: number, max: number];

/** In a stored line, a part that is absent matches anything. */
export interface Sent {
  event: string;
  source: string;
  destination?: string;
  visitor?: string;
  page?: string;
  properties: unknown;
}

export interface Line extends Sent {
  count: Range;
}

export function formatRange([min, max]: Range): string {
  return max === Infinity ? "any" : min === max ? `${min}` : `${min}-${max}`;
}

export function parseRange(text: string): Range | undefined {
  if (/^(any|\*)$/i.test(text)) return [0, Infinity];
  const [, min, max = min] = /^(\d+)(?: *[-–] *(\d+))?$/.exec(text) ?? [];
  return min && Number(min) <= Number(max) ? [Number(min), Number(max)] : undefined;
}

export function formatValue(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(formatValue).join(", ")}]`;
  if (!isRecord(value)) return escapeControls(JSON.stringify(value));
  const members = Object.keys(value)
    .sort(byText)
    .map((key) => `${formatValue(key)}: ${formatValue(value[key])}`);
  return members.length ? `{ ${members.join(", ")} }` : "{}";
}

export function formatSent({ event, source, destination, visitor, page, properties }: Sent) {
  const name =
    /^[#"\s]|→|\s$/.test(event) || escapeControls(event) !== event ? formatValue(event) : event;
  const parts = [destination ? `${source} ${destination}` : source, visitor, page].filter(Boolean);
  return `${name} → ${parts.join(", ")}  ${properties === "*" ? "*" : formatValue(properties)}`;
}

function formatLine(line: Line): string {
  const count = formatRange(line.count);
  return formatSent(line) + (count === "1" ? "" : `  ×${count}`);
}

function parseLine(text: string): Line | undefined {
  const [, name, head = "", json = "", countText = "1"] = LINE.exec(text) ?? [];
  const [target, ...rest] = head.split(/,\s+/);
  const [source, destination] = target.split(" ");
  const visitor = VISITOR.test(rest[0]) || (rest[0] === "*" && rest[1]) ? rest.shift() : undefined;
  const quoted = json.replace(BARE_WILDCARD, (found) => (found === "*" ? '"*"' : found));
  const count = parseRange(countText);
  return attempt(() => {
    const event = name[0] === '"' ? (JSON.parse(name) as string) : name;
    const properties: unknown = JSON.parse(quoted);
    return count && { event, source, destination, visitor, page: rest[0], properties, count };
  });
}

export function parseSnapshot(text: string, path: string): Line[] {
  if (Number(/^# Analytics snapshot, format (\d+)/.exec(text)?.[1]) > VERSION)
    throw new InputError(`${path} was written by a newer avo-inspector.`);
  return text.split("\n").flatMap((raw, index) => {
    const row = raw.trim();
    if (!row || row[0] === "#" || row === NOTHING) return [];
    const line = parseLine(row);
    if (line) return line;
    const cause = /^(<{7}|={7}|>{7})/.test(row)
      ? "the snapshot has a merge conflict"
      : 'a line must look like: Name → vendor  { "key": "value" }  ×1-2';
    throw new InputError(`${path}:${index + 1}: ${cause}. Correct the file, or delete it.`);
  });
}

/** The comments of the `stored` text are kept. */
export function formatSnapshot(lines: Line[], stored = ""): string {
  const comments = stored.split("\n").filter((row) => row[0] === "#" && row !== HEADER);
  const rows = lines.length ? lines.map(formatLine).sort(byText) : [NOTHING];
  return [HEADER, ...comments, ...rows, ""].join("\n");
}
