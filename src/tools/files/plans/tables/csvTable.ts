import { InputError } from "../../../InputError.js";
import { listSome } from "../../../text.js";
import { columnsByHeader, findColumns, normalizeHeader } from "./columns.js";
import type { Table } from "./readRows.js";

const DELIMITERS = [",", ";", "\t"];
/** The header is among this many rows. A title and notes may come before it. */
const HEADER_ROWS = 50;

const countFilled = (cells: string[]) => cells.filter((cell) => cell.trim()).length;

export const noEventColumn = (path: string, headers: string[]) =>
  new InputError(
    `${path} has no column of events, such as "Event" or "Event Name". Its headers are ${listSome(
      headers.filter((each) => each.trim()).map((each) => JSON.stringify(each.trim().slice(0, 60))),
      50,
    )}.`,
  );

/** The delimiter and the header row are those that give the most known columns. */
export async function csvTable(text: string, path: string): Promise<Table> {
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
  const headers = data[best.index];
  const columns = findColumns(headers, data.slice(best.index + 1));
  const { event } = columns;
  if (event === undefined) throw noEventColumn(path, headers);
  // A long sheet may repeat its header.
  const isHeader = (cells: string[]) =>
    cells[event] === headers[event] &&
    cells.every((cell, at) => normalizeHeader(cell) === normalizeHeader(headers[at] ?? ""));
  const rows = data
    .map((cells, index) => ({ cells, number: index + 1 }))
    .filter(
      ({ cells, number }) => number > best.index + 1 && countFilled(cells) && !isHeader(cells),
    );
  return { headers, rows, columns };
}
