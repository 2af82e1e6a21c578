// Finds the tables of a Markdown file that belong to its plan, and the events that its headings name.
import type { Warn } from "../../../../validation/rules.js";
import { codeSpansIn, isStruckOut, plainText, unquote } from "./cellText.js";
import { columnsByHeader, findColumns, hasProperties, normalizeHeader } from "./columns.js";
import { Entry, entryIn, type PlanBuilder } from "./PlanBuilder.js";
import type { Table } from "./readRows.js";
import { PSEUDO_LEVEL, splitMarkdown, type MarkdownTable, type Section } from "./splitMarkdown.js";

const PROPERTIES =
  "(properties|props|parameters|params|attributes|fields|payload|schema|traits|context|dimensions|envelope)";
/** Such a heading is part of the event above it. */
const SUBHEADING = new RegExp(
  `^((event|required|optional|additional|custom) )?${PROPERTIES}$|^(details|data)$`,
);
const ABOUT_PROPERTIES = new RegExp(`\\b${PROPERTIES}\\b`);
const OF_ALL_EVENTS =
  /\b(common|global|shared|super|base|default|standard|universal|automatic|(all|every) events?)\b/;
const OF_USER = /\b(user|people|person|profile|identify|traits)\b/;
const NO_EVENT =
  /\b(config\w*|options|settings|environment|variables|api|setup|glossary|conventions?|reference|events|dashboards?|metrics|changelog|examples?)$/;
/** In a table without properties, any other header before the events' means that it only refers to them. */
const GROUPS_EVENTS =
  /^(no|id|category|area|group|section|feature|screen|page|flow|priority|status)?$/;
const NAMED_IN_PROSE = /^[\s*_-]*(?:event(?: name)?|name)[\s*_]*:[\s*_]*`([^`]+)`/i;
const IDENTIFIER = /^\$?[a-z][a-z\d]*([_.:][a-z\d]+)+$/i;

const wordsOf = (section: Section) =>
  plainText(section.title)
    .toLowerCase()
    .replace(/\(.*\)|[^\p{L}_ ]/gu, "")
    .trim();

const isAboutAllEvents = (words: string) =>
  OF_ALL_EVENTS.test(words) && (ABOUT_PROPERTIES.test(words) || /events?$/.test(words));

const saysNone = ({ prose }: Section) =>
  prose.some((line) =>
    /\bno (\w+ )?(properties|parameters)\b|(properties|parameters)\W+none/i.test(line),
  );

/** `isCertain` says that it is written as code, as in "### 2. `sign_up` (web)". */
function nameOf({ title, prose }: Section): { name: string; isCertain: boolean } {
  const code =
    prose.map((line) => NAMED_IN_PROSE.exec(line)?.[1]).find(Boolean) ?? codeSpansIn(title)[0];
  const name = plainText(title)
    .replace(/^[^\p{L}\d$["]+|^\d+(\.\d+)*[.)]\s+|^\d+(\.\d+)+\s+/gu, "")
    .replace(/^event(?: name| \d+)?\s*:\s*|\s+[-–—]\s.*|\s+\(.*\)$|\s*\{#.*\}$|:$/gi, "")
    .replace(/^(\S+_\S+) event$/i, "$1");
  return { name: unquote(code ?? name), isCertain: !!code || IDENTIFIER.test(name) };
}

const isOnlyName = ({ title }: Section) => /^[\W\d]*?(event:?\W*?)?`[^`]+`\W*$/i.test(title);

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

export function markdownTables(
  text: string,
  plan: PlanBuilder,
  warnAt: (line: number) => Warn,
): MarkdownPlan {
  const sections = splitMarkdown(text);
  const tables: Table[] = [];
  const eventSections = new Set<Section>();

  function openEvent(section: Section): Entry {
    eventSections.add(section);
    return isStruckOut(section.title) ? new Entry() : entryIn(plan.events, nameOf(section).name);
  }

  /** What the properties in a table under this heading belong to, if anything. */
  function ownerOf(section: Section, isSurelyProperties: boolean): Entry | undefined {
    const [words, { isCertain }] = [wordsOf(section), nameOf(section)];
    const { parent } = section;
    if (isCertain) return openEvent(section);
    const isLabel =
      SUBHEADING.test(words) || (section.level === PSEUDO_LEVEL && /:\W*$/.test(section.title));
    if (ABOUT_PROPERTIES.test(words) && OF_USER.test(words)) return entryIn(plan.calls, "identify");
    if (isAboutAllEvents(words)) return plan.common;
    if (isLabel && parent && parent.level > 1) return ownerOf(parent, true);
    // The headings under an event's own are its variants, such as "Web" and "iOS".
    if (parent && parent.level > 1 && isOnlyName(parent))
      return entryIn(openEvent(parent).variants, section.title);
    const isEvent = section.level > 0 && !ABOUT_PROPERTIES.test(words) && !NO_EVENT.test(words);
    if (isEvent && isSurelyProperties) return openEvent(section);
    if (isSurelyProperties && !NO_EVENT.test(words.replace(/events$/, "")))
      warnAt(section.line)(
        `the table under "${plainText(section.title)}" names no event, so it is skipped`,
      );
    return undefined;
  }

  for (const section of sections) {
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
      if ("event" in columns) {
        const before = names.slice(0, columns.event);
        const isPlan = hasProperties(columns) || before.every((name) => GROUPS_EVENTS.test(name));
        if (isPlan) tables.push({ headers, rows, columns });
        continue;
      }
      if (!hasProperties(columns) && /^(name|key)$/.test(names[0])) columns.property = 0;
      if (!hasProperties(columns) || names.includes("default")) continue;
      const isSure =
        "type" in columns || "required" in columns || /^(event )?(prop|param)/.test(names[0]);
      const owner = ownerOf(section, isSure);
      if (owner) tables.push({ headers, rows, columns, owner });
    }
  }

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
    if ((isCertain && !/\(|\/|\.[jt]sx?$/.test(name)) || saysNone(section)) openEvent(section);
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
  for (const section of withoutTable) {
    if (
      isAboutAllEvents(wordsOf(section)) &&
      section.prose.some((line) => /^\s*[-*] .*`/.test(line))
    )
      warnAt(section.line)(
        `the list under "${plainText(section.title)}" is not a table, so it is not read`,
      );
  }
  const headingsWithoutTable = withoutTable.map((section) => nameOf(section).name);
  const [longest] = sections
    .flatMap((each) => each.tables)
    .sort((a, b) => b.rows.length - a.rows.length);
  return { tables, skippedHeadings, headingsWithoutTable, mainHeaders: longest?.headers };
}
