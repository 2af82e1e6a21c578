// Finds the tables of a Markdown file that belong to its plan.
import { codeSpansIn } from "./cells/cellText.js";
import { columnsByHeader, findColumns, hasProperties, normalizeHeader } from "./cells/columns.js";
import { Headings, isDeleted, nameOf, saysNone, wordsOf } from "./Headings.js";
import { MarkdownLists } from "./markdownLists.js";
import type { PlanBuilder } from "./PlanBuilder.js";
import { PSEUDO_LEVEL, splitMarkdown, type MarkdownTable } from "./splitMarkdown.js";
import type { Table, WarnAt } from "./Table.js";

/** In a table without properties, any other header before the events' means that it only refers to them. */
const GROUPS_EVENTS =
  /^(no|id|category|area|group|section|feature|screen|page|flow|priority|status)?$/;
export const OF_EXAMPLES = /\b(naming|conventions?|examples?|changelog)\b/i;
/** These match the line that introduces a table. */
const OF_A_PART = /`|\b(each|items?|nested|inside|object)\b/i;
const ADDS_TO_OTHERS = /\b(plus|in addition|same as|inherits?|extends|all (the )?\w+ (of|from))\b/i;
/** Any other table in HTML is for layout, such as a row of badges. */
const HTML_HEADER = />\s*(event|propert|param)[\w ]{0,20}</i;
const SAYS_REQUIRED =
  /^\W*((required|mandatory)( (event )?(properties|parameters|params|fields))?|all (\w+ )?are (required|mandatory))\W*$/i;
const NAMES_REQUIRED = /^\W*required( \w+)?[*_]*:[*_]*\s*((`[^`]+`(,? and |, )?)+)\.?$/i;

/** A table with the rows "Event name", "Trigger" and "Properties" describes one event from top to bottom. */
function turned({ headers, rows }: MarkdownTable): MarkdownTable | undefined {
  const all = [{ cells: headers, number: rows[0]?.number }, ...rows];
  const labels = rows.map(({ cells }) => cells[0]);
  const isLabel = (label: string) =>
    !label.includes("`") &&
    /^(event name|trigger|properties|parameters|fires when)$/.test(normalizeHeader(label));
  if (headers.length !== 2 || !labels.some((label) => isLabel(label) && /^\W*[A-Z]/.test(label)))
    return undefined;
  const kept = columnsByHeader([headers[0]]).event === 0 ? all : rows;
  return {
    headers: kept.map(({ cells }) => cells[0]),
    rows: [{ cells: kept.map(({ cells }) => cells[1]), number: rows[0].number }],
  };
}

export interface MarkdownPlan {
  tables: Table[];
  /** Headings beside those of events, which were not taken for events. */
  skippedHeadings: string[];
  /** If one of these is an event's name, its properties may be in a form that is not read. */
  headingsWithoutTable: string[];
  /** The headers of the longest table, for an error message. */
  mainHeaders?: string[];
}

export async function markdownTables(
  text: string,
  plan: PlanBuilder,
  warnAt: WarnAt,
): Promise<MarkdownPlan> {
  const sections = (await splitMarkdown(text)).filter((section) => !isDeleted(section));
  const tables: Table[] = [];
  const headings = new Headings(plan, warnAt);
  const eventSections = headings.ofEvents;

  for (const section of sections) {
    if (
      section.prose.some((line) => /<table\b/i.test(line)) &&
      section.prose.some((line) => HTML_HEADER.test(line))
    )
      warnAt(section.line)("a table in HTML cannot be applied. Write it in Markdown", true);
    for (const found of section.tables) {
      const { headers, rows: all } = turned(found) ?? found;
      // A row with only a bold text is the title of a group of rows.
      const rows = all.filter(({ cells }, at) => {
        const isTitle =
          /^\*\*[^`_]*\*\*$/.test(cells[0]) && cells.length > 1 && !cells.slice(1).some(Boolean);
        return !isTitle || !all[at + 1]?.cells[0];
      });
      const columns = findColumns(
        headers,
        rows.map(({ cells }) => cells),
      );
      const names = headers.map(normalizeHeader);
      const isOfUsers = /^(user|people|person|profile) (properties|traits)$/.test(wordsOf(section));
      // A table of traits may say which event sets each.
      if (isOfUsers) {
        columns.property ??= columns.userProperties ?? 0;
        delete columns.event;
      }
      if ("event" in columns) {
        const before = names.slice(0, columns.event);
        const isPlan =
          hasProperties(columns) ||
          (before.every((name) => GROUPS_EVENTS.test(name)) && !OF_EXAMPLES.test(section.title));
        if (isPlan) tables.push({ headers, rows, columns });
        continue;
      }
      if (!hasProperties(columns) && /^(name|key)$/.test(names[0])) columns.property = 0;
      if (!hasProperties(columns) || names.includes("default")) continue;
      const isSure =
        "type" in columns || "required" in columns || /^(event )?(prop|param)/.test(names[0]);
      const { intro = "" } = found;
      const warn = warnAt(found.rows[0]?.number ?? section.line);
      if (section.tables[0] !== found && OF_A_PART.test(intro))
        warn(
          'this table seems to describe one property\'s content. Move its rows to the first table, with names such as "items[].sku"',
          true,
        );
      const owners = headings.ownersOf(section, isSure);
      if (owners.length && ADDS_TO_OTHERS.test(intro)) {
        warn("this table adds to other properties, so the event may have any");
        for (const owner of owners) owner.isOpen = true;
      }
      const areAllRequired = [section.title, intro].some((each) => SAYS_REQUIRED.test(each));
      const required = section.prose.flatMap((line) =>
        codeSpansIn(NAMES_REQUIRED.exec(line)?.[2] ?? ""),
      );
      const isRequired = (name: string) => areAllRequired || required.includes(name);
      if (owners.length) tables.push({ headers, rows, columns, owners, isRequired });
    }
  }

  const lists = new MarkdownLists(plan, headings, warnAt);
  for (const section of sections) lists.read(section, tables.length > 0);

  // An event without properties has a heading like the others', but no table.
  const parents = new Set(Array.from(eventSections, ({ parent }) => parent));
  const levels = new Set(Array.from(eventSections, ({ level }) => level));
  const containers = new Set(
    sections.filter(({ level }) => level < PSEUDO_LEVEL).map(({ parent }) => parent),
  );
  const skippedHeadings: string[] = [];
  for (const section of sections) {
    if (eventSections.has(section) || !levels.has(section.level) || section.tables.length) continue;
    const { name, isCertain } = nameOf(section);
    if ((isCertain && !/\(|\/|\.[jt]sx?$/.test(name)) || saysNone(section))
      for (const entry of headings.openEvents(section)) entry.hasNone ||= saysNone(section);
    else if (
      parents.has(section.parent) &&
      !containers.has(section) &&
      section.level < PSEUDO_LEVEL
    )
      skippedHeadings.push(name);
  }
  const withTables = new Set(
    sections.filter(({ tables }) => tables.length).flatMap((each) => [each, each.parent]),
  );
  const withoutTable = sections.filter(
    (each) => each.level && !withTables.has(each) && !saysNone(each),
  );
  const headingsWithoutTable = withoutTable.map((section) => nameOf(section).name);
  const [longest] = sections
    .flatMap((each) => each.tables)
    .sort((a, b) => b.rows.length - a.rows.length);
  return { tables, skippedHeadings, headingsWithoutTable, mainHeaders: longest?.headers };
}
