import wrapAnsi from "wrap-ansi";
import { escapeControls } from "../text.js";

/** The ANSI codes that switch each style on. */
const STYLES = { bold: 1, dim: 2, red: 31, green: 32 };
/** With less room than this beside its labels, a text starts on a line of its own. */
const LEAST_TEXT_WIDTH = 30;
const NARROW_INDENT = 6;

export type Style = keyof typeof STYLES;
export type Label = [text: string, style?: Style];

/** A line that a terminal shows in colour, with `text` wrapped beside the labels before it. */
export interface StyledLine {
  labels?: Label[];
  text: string;
  style?: Style;
}

/** A plain string is never wrapped or coloured, so that JSON and keys stay whole. */
export type Line = string | StyledLine;

/** CI runners obey a line that starts with `::`, or contains `##[` or `##vso[`. */
const escapeCommands = (line: string) =>
  line.replace(/^(\s*)::/, "$1\\u003a:").replace(/##(?=\w*\[)/g, "#\\u0023");

const escapeLine = (line: string) => escapeCommands(escapeControls(line));
const textOf = (labels: Label[] = []) => labels.map(([text]) => text).join("");
const toPlain = (line: Line) => (typeof line === "string" ? line : textOf(line.labels) + line.text);

export const toText = (lines: Line[]) =>
  lines.map((line) => escapeLine(toPlain(line)) + "\n").join("");

function paint(text: string, style: Style | undefined): string {
  // https://no-color.org
  const isAllowed = !process.env.NO_COLOR && process.env.TERM !== "dumb";
  return style && isAllowed ? `\x1b[${STYLES[style]}m${text}\x1b[0m` : text;
}

function toTerminal(line: Line, columns: number): string[] {
  if (typeof line === "string") return [escapeLine(line)];
  const { labels = [], style } = line;
  const head = labels.map(([text, ofLabel]) => paint(escapeLine(text), ofLabel)).join("");
  const headWidth = escapeLine(textOf(labels)).length;
  const isNarrow = headWidth > NARROW_INDENT && columns - headWidth < LEAST_TEXT_WIDTH;
  const indent = " ".repeat(isNarrow ? NARROW_INDENT : headWidth);
  const wrapped = wrapAnsi(escapeLine(line.text), columns - indent.length, { hard: true });
  const rows = wrapped.split("\n").map((row) => paint(escapeCommands(row), style));
  const indented = rows.map((row) => indent + row);
  if (isNarrow) return head.trim() ? [head, ...indented] : indented;
  return [head + rows[0], ...indented.slice(1)];
}

/** A file or a pipe gets each line whole and without colour, so that it can be searched. */
function write(stream: NodeJS.WriteStream, lines: Line[]): void {
  if (!stream.isTTY) return void stream.write(toText(lines));
  // A terminal that does not know its width reports 0.
  const rows = lines.flatMap((line) => toTerminal(line, stream.columns || Infinity));
  stream.write(rows.map((row) => row + "\n").join(""));
}

export function print(lines: Line[]): void {
  write(process.stdout, lines);
}

/** Prints to stderr, for notes beside a result that must have stdout to itself. */
export function printNotes(lines: Line[]): void {
  write(process.stderr, lines);
}

export function printError(line: string): void {
  printNotes([`avo-inspector: ${line}`]);
}

export function printWarning(line: string): void {
  printError(`warning: ${line}`);
}
