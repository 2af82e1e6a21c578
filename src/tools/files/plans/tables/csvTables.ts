import { InputError } from "../../../InputError.js";
import { listSome } from "../../../text.js";
import { columnsByHeader, findColumns, hasProperties } from "./cells/columns.js";
import { Entry } from "./PlanBuilder.js";
import { NoPlanError, type Row, type Table, type WarnAt } from "./Table.js";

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
  new NoPlanError(
    `${path} has no column of events, such as "Event" or "Event Name". Its headers are ${listSome(
      headers.filter((each) => each.trim()).map((each) => JSON.stringify(each.trim().slice(0, 60))),
      50,
    )}.`,
  );

type Header = Record<"index" | "known" | "width", number>;

const byRank = (a: Header, b: Header) =>
  b.known - a.known || b.width - a.width || a.index - b.index;

const rankHeaders = (data: string[][]): Header[] =>
  data
    .map((cells, index) => {
      const known = Object.keys(columnsByHeader(cells)).length;
      return { index, known, width: Math.min(countFilled(cells), 2) };
    })
    .sort(byRank);

/** The delimiter and the header row are those that give the most known columns. */
export async function csvTables(text: string, path: string, warnAt: WarnAt): Promise<Table[]> {
  const { parse } = (await import("papaparse")).default;
  const read = (delimiter: string, preview = 0) =>
    parse<string[]>(text, { delimiter, preview, newline: "\n" });
  const [best] = DELIMITERS.flatMap((delimiter) =>
    rankHeaders(read(delimiter, HEADER_ROWS).data).map((header) => ({ ...header, delimiter })),
  ).sort(byRank);
  if (!best?.width) throw new NoPlanError(`${path}:1: the plan is empty.`);

  const { data, errors } = read(best.delimiter);
  if (errors.length) {
    const row = (errors[0].row ?? 0) + 1;
    throw new InputError(
      `${path}, row ${row}: a quotation mark is not closed, or has text after it.`,
    );
  }
  const tables = tablesOfGrid(data, warnAt);
  if (!tables.length) throw noEventColumn(path, data[best.index]);
  return tables;
}

const headerIndexOf = (data: string[][]) => rankHeaders(data.slice(0, HEADER_ROWS))[0]?.index ?? 0;

/** The tables of a sheet that have a column of events or, if it has `owners`, one of properties. */
export function tablesOfGrid(data: string[][], warnAt: WarnAt, owners?: Entry[]): Table[] {
  const rows = data.map((cells, index) => ({ cells, number: index + 1 }));
  const headerIndex = headerIndexOf(data);
  const first = rows.findIndex(({ cells }, at) => at === headerIndex || isHeader(cells));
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
    return { headers, rows, columns, number, owners: "event" in columns ? undefined : owners };
  });
  const known = tables.filter(
    ({ columns }) => "event" in columns || (owners && hasProperties(columns)),
  );
  for (const table of known.length ? tables : []) {
    if (!known.includes(table))
      warnAt(table.number)("this table has no column of events, so it is skipped");
  }
  return known;
}
