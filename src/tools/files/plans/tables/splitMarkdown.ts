// Splits Markdown into sections with their tables and lists. A renderer shows a table with a wrong number
// of cells as plain text, and so would lose its events without a word. So tables are split by their lines.
import type { Token, Tokens } from "marked";
import { countLineBreaks } from "../../readText.js";
import type { Row } from "./Table.js";

const DIVIDER = /^[\s|:]*-[\s|:-]*$/;
/** A line that is only bold text or a name in backticks serves as a heading too. */
const PSEUDO_HEADING = /^(?:\d+\.\s+)?(\*\*[^*]+\*\*|`[^`]+`):?\s*$/;
/** A line such as "Required properties: `a`, `b`" says the same as a bullet would. */
const INLINE_LIST = /^\**((required|optional) )?(properties|props|parameters|params)\**:\** `/i;
export const PSEUDO_LEVEL = 7;

export interface MarkdownTable {
  headers: string[];
  rows: Row[];
  /** The line of prose just before it. */
  intro?: string;
}

export interface Bullet {
  text: string;
  line: number;
  children: Bullet[];
}

export interface List {
  bullets: Bullet[];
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
  lists: List[];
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

/** Calls `take` with each token and its first line. `text` has the tokens, and begins at `line`. */
function locate<T extends Token>(
  tokens: T[],
  text: string,
  line: number,
  take: (token: T, line: number) => void,
) {
  let end = 0;
  for (const token of tokens) {
    // A nested token's text has lost its indentation.
    const start = Math.max(text.indexOf(token.raw.trimStart().split("\n", 1)[0], end), end);
    line += countLineBreaks(text.slice(end, start));
    take(token, line);
    end = start;
    for (let count = countLineBreaks(token.raw.trim()); count > 0; count--, line++)
      end = text.indexOf("\n", end) + 1 || text.length;
  }
}

function bulletsOf({ items, raw }: Tokens.List, firstLine: number): Bullet[] {
  const bullets: Bullet[] = [];
  locate(items, raw, firstLine, ({ tokens, raw: whole }, line) => {
    const bullet: Bullet = { text: "", line, children: [] };
    locate(tokens, whole, line, (token, at) => {
      if (token.type === "list") bullet.children.push(...bulletsOf(token as Tokens.List, at));
      else if (token.type !== "code") bullet.text = `${bullet.text} ${token.raw.trim()}`.trim();
    });
    bullets.push(bullet);
  });
  return bullets;
}

export async function splitMarkdown(source: string): Promise<Section[]> {
  const { Lexer } = await import("marked");
  const blank = (hidden: string) => hidden.replace(/[^\n]/g, "");
  const text = source
    .replace(/^---\n\w+:[^]*?\n---\n/, blank)
    .replace(/^(> ?)+/gm, "")
    .replace(/<!--[^]*?(-->|$)/g, blank)
    .replace(
      /^.*<summary>(.*)<\/summary>.*$/gm,
      (_, title: string) => `**${title.replaceAll("*", "")}**`,
    )
    .replace(/^<\/?details>\s*?$/gm, "");
  const sections: Section[] = [{ title: "", level: 0, line: 1, prose: [], tables: [], lists: [] }];
  /** The last line of prose, unless something else has followed it. */
  let intro: string | undefined;

  function begin(title: string, level: number, line: number): void {
    let parent = sections.at(-1);
    while (parent!.level >= level) parent = parent!.parent;
    sections.push({ title: title.trim(), level, line, parent, prose: [], tables: [], lists: [] });
    intro = undefined;
  }

  function addLines(lines: string[], first: number): void {
    let table: MarkdownTable | undefined;
    for (let at = 0; at < lines.length; at++) {
      const [line, next = "", number] = [lines[at], lines[at + 1], first + at];
      const { tables, prose, lists } = sections.at(-1)!;
      if (!line.includes("|")) table = undefined;
      if (table) table.rows.push({ cells: cellsOf(line), number });
      else if (line.includes("|") && next.includes("|") && DIVIDER.test(next)) {
        tables.push((table = { headers: cellsOf(line), rows: [], intro }));
        intro = undefined;
        at++;
      } else if (line.startsWith("|") && tables.at(-1)?.rows.at(-1)?.number === number - 2) {
        // An empty line has interrupted the table.
        (table = tables.at(-1)!).rows.push({ cells: cellsOf(line), number });
      } else if (PSEUDO_HEADING.test(line)) begin(line, PSEUDO_LEVEL, number);
      else if (INLINE_LIST.test(line))
        lists.push({ bullets: [{ text: line, line: number, children: [] }] });
      else if (line.trim()) prose.push((intro = line));
    }
  }

  const tokens = new Lexer().blockTokens(text).filter(({ type }) => type !== "space");
  locate(tokens, text, 1, (token, line) => {
    const { type, raw } = token;
    if (type === "heading" && !token.text.includes("\n"))
      return begin(token.text, token.depth, line);
    if (type === "hr" || (type === "code" && token.codeBlockStyle !== "indented")) return;
    if (type === "list")
      sections.at(-1)!.lists.push({ bullets: bulletsOf(token as Tokens.List, line), intro });
    // A list may have a table in it.
    addLines(raw.replace(/^\n+/, "").split("\n"), line);
  });
  return sections;
}
