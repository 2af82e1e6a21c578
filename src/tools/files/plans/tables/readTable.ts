// Turns a spreadsheet's CSV, or a Markdown file, into plain JSON Schemas.
import type { Json } from "../../../../support/json.js";
import { listSome, plural } from "../../../text.js";
import { plainText } from "./cells/cellText.js";
import { hasProperties, otherLists } from "./cells/columns.js";
import { csvTables, noEventColumn } from "./csvTables.js";
import { markdownTables, type MarkdownPlan } from "./markdownTables.js";
import { PlanBuilder } from "./PlanBuilder.js";
import { readTables } from "./readRows.js";
import { NoPlanError, warnInto, type Table } from "./Table.js";
import { likeTitles } from "./warnings.js";

export interface Converted {
  schemas: Json[];
  /** One line that says how the file was understood. */
  summary?: string;
  warnings: string[];
}

export function describeRead({ events, propertyCount: count }: PlanBuilder, path: string): string {
  const properties = `${count.toLocaleString("en-US")} ${count === 1 ? "property" : "properties"}`;
  return `Read ${plural(events.size, "event")} and ${properties} from ${path}`;
}

function usedHeaders(tables: Table[]): string[] {
  const headers = tables.flatMap(({ headers, columns, rows }) =>
    [...Object.entries(columns), ...otherLists(headers, columns).map((at) => ["", at] as const)]
      .filter(
        ([column, at]) =>
          !/description/i.test(column) && rows.some(({ cells }) => cells[at]?.trim()),
      )
      .sort(([, a], [, b]) => a - b)
      .map(([, at]) => JSON.stringify(plainText(headers[at]).replace(/\s+/g, " "))),
  );
  return Array.from(new Set(headers));
}

/** Tables are padded with spaces, and a very long run of them would make the patterns slow. Text from macOS may have its accents as separate characters, which names in code do not. */
export const tidy = (text: string) => text.replace(/ {10,}/g, "    ").normalize();

/** `ending` completes the summary. */
export function convertTables(
  plan: PlanBuilder,
  tables: Table[],
  path: string,
  warnings: Set<string>,
  ending = "",
): Converted {
  for (const name of plan.unknownBundles)
    warnings.add(
      `${path}: the bundle "${name}" is not defined, so its events may have any property.`,
    );
  const templates = Array.from(plan.events.keys()).filter((name) =>
    /\{\w*\}|<\w+>|_\*$/.test(name),
  );
  if (templates.length)
    warnings.add(
      `${path}: ${listSome(templates)} is read as a name, and not as a template. List each event.`,
    );
  const headings = tables.some(({ owners }) => owners) ? "headings and " : "";
  const by = tables.length ? `${headings}columns ${usedHeaders(tables).join(", ")}` : "lists";
  return {
    schemas: [...plan.eventSchemas(), ...plan.callSchemas()],
    summary: `${describeRead(plan, path)}, by its ${by}.${ending}`,
    warnings: [...warnings],
  };
}

export function warnOfTitles(plan: PlanBuilder, path: string, warnings: Set<string>): void {
  const titles = likeTitles(plan).map((name) => JSON.stringify(name));
  if (titles.length)
    warnings.add(
      `${path}: these look like titles or notes, but are read as events: ${listSome(titles)}.`,
    );
}

/** With `needsTable`, as for a folder's README, Markdown is no plan unless it has a table of properties. */
export async function readTable(
  content: string,
  path: string,
  kind: string,
  needsTable?: boolean,
): Promise<Converted> {
  const [text, plan, warnings] = [tidy(content), new PlanBuilder(), new Set<string>()];
  const isCsv = kind === "CSV";
  const warnAt = (number: number) =>
    warnInto(warnings, `${path}${isCsv ? ", row " : ":"}${number}`);
  const { tables, skippedHeadings, headingsWithoutTable, mainHeaders }: MarkdownPlan = isCsv
    ? { tables: await csvTables(text, path, warnAt), skippedHeadings: [], headingsWithoutTable: [] }
    : await markdownTables(text, plan, warnAt);
  readTables(tables, plan, warnAt);

  if (!plan.events.size || (needsTable && !tables.some(({ columns }) => hasProperties(columns)))) {
    if (tables.some(({ owners }) => !owners))
      throw new NoPlanError(`${path} has a table, but no event in it.`);
    if (mainHeaders) throw noEventColumn(path, mainHeaders);
    throw new NoPlanError(
      `${path} looks like Markdown, but has no table of events, and no list of their names in backticks.`,
    );
  }
  const unread = [...new Set(headingsWithoutTable)].filter(
    (name) => plan.events.get(name)?.isEmpty,
  );
  if (unread.length)
    warnings.add(
      `${path}: any property passes for ${listSome(unread)}, since there is no table or list under the heading. Code blocks are not read.`,
    );
  if (isCsv) warnOfTitles(plan, path, warnings);
  const skipped = skippedHeadings.length
    ? ` These headings have no table, and were not read as events: ${listSome(skippedHeadings)}.`
    : "";
  return convertTables(plan, tables, path, warnings, skipped);
}
