// Reads the sheets of an Excel workbook that have a table of events.
import { listSome } from "../../../text.js";
import { saysDeleted } from "./cells/cellText.js";
import { tablesOfGrid } from "./csvTables.js";
import { sharedOwnerOf } from "./Headings.js";
import { OF_EXAMPLES } from "./markdownTables.js";
import { PlanBuilder, type Entry } from "./PlanBuilder.js";
import { readTables } from "./readRows.js";
import { convertTables, tidy, warnOfTitles, type Converted } from "./readTable.js";
import { NoPlanError, warnInto, type Table } from "./Table.js";
import { readSheets } from "./workbook/readSheets.js";

/** Excel turns a cell such as `1-2` into a date, which then is no valid rule. */
const textOf = (cell: unknown) =>
  tidy(cell instanceof Date ? cell.toISOString() : String(cell ?? ""));

/** Excel cuts a sheet's name to this length. */
const MAX_NAME_LENGTH = 31;

function eventOfSheet(sheet: string, { events }: PlanBuilder): Entry | undefined {
  const keyOf = (name: string) =>
    name
      .slice(0, MAX_NAME_LENGTH)
      .toLowerCase()
      .replace(/[^\p{L}\d]/gu, "");
  return (
    events.get(sheet) ?? Array.from(events).find(([name]) => keyOf(name) === keyOf(sheet))?.[1]
  );
}

export async function readWorkbook(path: string): Promise<Converted> {
  const [plan, warnings] = [new PlanBuilder(), new Set<string>()];
  const [all, used, skipped]: [Table[], string[], string[]] = [[], [], []];
  const sheets = (await readSheets(path)).map(({ sheet, data, isHidden }) => ({
    sheet,
    grid:
      isHidden || saysDeleted(sheet) || OF_EXAMPLES.test(sheet)
        ? []
        : data.map((cells) => cells.map(textOf)),
  }));
  function read({ sheet, grid }: (typeof sheets)[number], owner: Entry | undefined): boolean {
    const warnAt = (row: number) => warnInto(warnings, `${path}, sheet "${sheet}", row ${row}`);
    const tables = grid.length ? tablesOfGrid(grid, warnAt, owner && [owner]) : [];
    readTables(tables, plan, warnAt);
    all.push(...tables);
    if (tables.length) used.push(JSON.stringify(sheet));
    return tables.length > 0;
  }
  const rest = sheets.filter((each) => !read(each, sharedOwnerOf(each.sheet.toLowerCase(), plan)));
  // Only now are the events known, after which the other sheets may be named.
  for (const each of rest)
    if (!read(each, eventOfSheet(each.sheet, plan) ?? plan.dictionary))
      skipped.push(JSON.stringify(each.sheet));
  if (!plan.events.size)
    throw new NoPlanError(
      `${path} has no sheet with a column of events, such as "Event" or "Event Name". Its sheets are ${listSome([...used, ...skipped])}.`,
    );
  warnOfTitles(plan, path, warnings);
  const others = skipped.length ? ` Skipped: ${listSome(skipped)}.` : "";
  return convertTables(plan, all, path, warnings, ` Sheets: ${listSome(used)}.${others}`);
}
