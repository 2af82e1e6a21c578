// Splits Markdown into sections with their tables. It is more lenient than a renderer, which would show
// a table with a wrong number of cells as plain text, and so would lose its events without a word.
import type { Row } from "./Table.js";

const DIVIDER = /^[\s|:]*-[\s|:-]*$/;
const HEADING = /^ {0,3}(#{1,6})\s+(.*)/;
/** A line that is only bold text or a name in backticks serves as a heading too. */
const PSEUDO_HEADING = /^(?:\d+\.\s+)?(\*\*[^*]+\*\*|`[^`]+`):?\s*$/;
export const PSEUDO_LEVEL = 7;

export interface MarkdownTable {
  headers: string[];
  rows: Row[];
  /** The line of prose just before it. */
  intro?: string;
}

export interface Section {
  title: string;
  level: number;
  line: number;
  parent?: Section;
  prose: string[];
  tables: MarkdownTable[];
}

/** A `|` inside backticks should be escaped, but often is not. */
function cellsOf(line: string): string[] {
  const hasPairs = line.split("`").length % 2 === 1;
  const escaped = hasPairs
    ? line.replace(/`[^`]*`/g, (code) => code.replace(/\\?\|/g, "\\|"))
    : line;
  return escaped
    .trim()
    .replace(/^\||(?<!\\)\|$/g, "")
    .split(/(?<!\\)\|/)
    .map((cell) => cell.replaceAll("\\|", "|").trim());
}

export function splitMarkdown(text: string): Section[] {
  const blank = (hidden: string) => hidden.replace(/[^\n]/g, "");
  const lines = text
    .replace(/^---\n\w+:[^]*?\n---\n/, blank)
    .replace(/^(> ?)+/gm, "")
    .replace(/<!--[^]*?(-->|$)/g, blank)
    .replace(
      /^.*<summary>(.*)<\/summary>.*$/gm,
      (_, title: string) => `**${title.replaceAll("*", "")}**`,
    )
    .split("\n");
  const sections: Section[] = [{ title: "", level: 0, line: 1, prose: [], tables: [] }];
  let fence: string | undefined;
  let table: MarkdownTable | undefined;

  function begin(title: string, level: number, line: number): void {
    let parent = sections.at(-1);
    while (parent!.level >= level) parent = parent!.parent;
    sections.push({
      title: title.replace(/\s#+\s*$/, "").trim(),
      level,
      line,
      parent,
      prose: [],
      tables: [],
    });
  }

  for (let at = 0; at < lines.length; at++) {
    const [line, next = ""] = [lines[at], lines[at + 1]];
    const section = sections.at(-1)!;
    const mark = /^\s*(```|~~~)(?!.*`)/.exec(line)?.[1];
    if (mark && (!fence || mark === fence)) fence = fence ? undefined : mark;
    const heading = HEADING.exec(line);
    if (fence || mark || heading || !line.includes("|")) table = undefined;
    if (fence || mark) continue;

    if (table) table.rows.push({ cells: cellsOf(line), number: at + 1 });
    else if (heading) begin(heading[2], heading[1].length, at + 1);
    else if (line.includes("|") && next.includes("|") && DIVIDER.test(next)) {
      const intro = [lines[at - 1], lines[at - 2]].find(
        (each) => each && each === section.prose.at(-1),
      );
      section.tables.push((table = { headers: cellsOf(line), rows: [], intro }));
      at++;
    } else if (line.startsWith("|") && section.tables.at(-1)?.rows.at(-1)?.number === at - 1) {
      // An empty line has interrupted the table.
      (table = section.tables.at(-1)!).rows.push({ cells: cellsOf(line), number: at + 1 });
    } else if (line.trim() && !lines[at - 1]?.trim() && /^(={3,}|-{3,})\s*$/.test(next)) {
      begin(line, next[0] === "=" ? 1 : 2, ++at);
    } else if (PSEUDO_HEADING.test(line)) begin(line, PSEUDO_LEVEL, at + 1);
    else if (line.trim()) section.prose.push(line);
  }
  return sections;
}
