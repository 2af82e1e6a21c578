import { InputError } from "../../../InputError.js";
import { listSome } from "../../../text.js";
import { columnsByHeader, findColumns } from "./cells/columns.js";
import type { Row, Table, WarnAt } from "./Table.js";

const DELIMITERS = [",", ";", "\t"];
/** The header is among this many rows. A title and notes may come before it. */
const HEADER_ROWS = 50;

const countFilled = (cells: string[]) => cells.filter((cell) => cell.trim()).length;

/** A sheet may have several tables, one below the other. */
function isHeader(cells: string[]): boolean {
  const columns = columnsByHeader(cells);
  const known = Object.keys(columns).length;
  return (
    known >= 2 &&
    known * 2 >= Math.min(countFilled(cells), 6) &&
    cells.some((cell) => /event|prop|param/i.test(cell))
  );
}

export const noEventColumn = (path: string, headers: string[]) =>
  new InputError(
    `${path} has no column of events, such as "Event" or "Event Name". Its headers are ${listSome(
      headers.filter((each) => each.trim()).map((each) => JSON.stringify(each.trim().slice(0, 60))),
      50,
    )}.`,
  );

/** The delimiter and the header row are those that give the most known columns. */
export async function csvTables(text: string, path: string, warnAt: WarnAt): Promise<Table[]> {
  const { parse } = (await import("papaparse")).default;
  const read = (delimiter: string, preview = 0) =>
    parse<string[]>(text, { delimiter, preview, newline: "\n" });
  const candidates = DELIMITERS.flatMap((delimiter) =>
    read(delimiter, HEADER_ROWS).data.map((cells, index) => {
      const known = Object.keys(columnsByHeader(cells)).length;
      return { delimiter, index, known, width: Math.min(countFilled(cells), 2) };
    }),
  );
  const [best] = candidates.sort(
    (a, b) => b.known - a.known || b.width - a.width || a.index - b.index,
  );
  if (!best?.width) throw new InputError(`${path}:1: the plan is empty.`);

  const { data, errors } = read(best.delimiter);
  if (errors.length) {
    const row = (errors[0].row ?? 0) + 1;
    throw new InputError(
      `${path}, row ${row}: a quotation mark is not closed, or has text after it.`,
    );
  }
  const rows = data.map((cells, index) => ({ cells, number: index + 1 }));
  const first = rows.findIndex(({ cells }, at) => at === best.index || isHeader(cells));
  const parts: Row[][] = [];
  for (const row of rows.slice(first)) {
    const followsGap = countFilled(data[row.number - 2] ?? []) <= 1;
    // A header that is repeated on each page of a long sheet does not end the event above it.
    if (parts.length && row.cells.join() === parts.at(-1)![0].cells.join()) continue;
    if (!parts.length || (followsGap && isHeader(row.cells))) parts.push([]);
    if (countFilled(row.cells)) parts.at(-1)!.push(row);
  }
  const tables = parts.map(([{ cells: headers, number }, ...rows]) => {
    const columns = findColumns(
      headers,
      rows.map(({ cells }) => cells),
    );
    return { headers, rows, columns, number };
  });
  const known = tables.filter(({ columns }) => "event" in columns);
  if (!known.length) throw noEventColumn(path, data[best.index]);
  for (const table of tables) {
    if (!known.includes(table))
      warnAt(table.number)("this table has no column of events, so it is skipped");
  }
  return known;
}
