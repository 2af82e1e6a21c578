// Reads the sheets of an Excel workbook that have a table of events.
import { readFileSync } from "node:fs";
import { Unzip, UnzipInflate, zipSync } from "fflate";
import readXlsxFile from "read-excel-file/universal";
import { causeOf, InputError } from "../../../InputError.js";
import { listSome } from "../../../text.js";
import { saysDeleted } from "./cells/cellText.js";
import { tablesOfGrid } from "./csvTables.js";
import { sharedOwnerOf } from "./Headings.js";
import { OF_EXAMPLES } from "./markdownTables.js";
import { markStruckText } from "./markStruckText.js";
import { PlanBuilder } from "./PlanBuilder.js";
import { readTables } from "./readRows.js";
import { convertTables, tidy, warnOfTitles, type Converted } from "./readTable.js";
import { NoPlanError, warnInto, type Table } from "./Table.js";

/** A plan with 10,000 rows has about 10 MB of XML. */
const MAX_BYTES = 50_000_000;
/** The library makes a grid up to the last row and column, however few cells are filled. */
const MAX_CELLS = 5_000_000;
/** Deflate expands at most about a thousand times, so this bounds how far the limit is passed. */
const CHUNK_BYTES = 8192;

function countCells(xml: Buffer): number {
  let [rows, columns] = [0, 0];
  for (const [, letters, row] of String(xml).matchAll(/\b(?:r=["']|ref=["']\w+:)([A-Z]*)(\d+)/g)) {
    rows = Math.max(rows, Number(row));
    columns = Math.max(
      columns,
      [...letters].reduce((sum, each) => sum * 26 + parseInt(each, 36) - 9, 0),
    );
  }
  return rows * columns;
}

/** The sizes that a zip file states may be false, so they are counted. */
function unpack(bytes: Buffer): Record<string, Buffer> {
  const files: Record<string, Buffer> = {};
  let size = 0;
  const unzip = new Unzip((file) => {
    if (!/\.(xml|rels)$/.test(file.name)) return;
    const parts: Uint8Array[] = [];
    file.ondata = (error, part, isLast) => {
      if (error) throw error;
      size += part.length;
      parts.push(part);
      if (isLast) files[file.name] = Buffer.concat(parts);
    };
    file.start();
  });
  unzip.register(UnzipInflate);
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
    unzip.push(bytes.subarray(at, at + CHUNK_BYTES), at + CHUNK_BYTES >= bytes.length);
    if (size > MAX_BYTES) throw new Error("it unpacks to over 50 MB");
  }
  if (!files["xl/workbook.xml"]) throw new Error("it is no .xlsx workbook, or has a password");
  const sheets = Object.keys(files).filter((name) => name.includes("worksheets/"));
  // Only the cells count, since a validation or a filter may span whole columns.
  const dataOf = (xml: Buffer) => xml.subarray(0, Math.max(xml.lastIndexOf("sheetData"), 0));
  if (sheets.reduce((sum, name) => sum + countCells(dataOf(files[name])), 0) > MAX_CELLS)
    throw new Error("its sheets span over 5,000,000 cells");
  return files;
}

/** The library reads a formula's error, such as `#REF!`, as an empty cell, which would drop a rule. */
function keepErrors(files: Record<string, Buffer>): void {
  for (const [name, xml] of Object.entries(files))
    if (name.includes("worksheets/") && xml.includes(' t="e"'))
      files[name] = Buffer.from(String(xml).replaceAll(' t="e"', ' t="str"'));
}

async function readSheets(path: string) {
  try {
    const files = unpack(readFileSync(path));
    markStruckText(files);
    keepErrors(files);
    const sheets = await readXlsxFile(zipSync(files, { level: 0 }).buffer as ArrayBuffer);
    // The library does not give a sheet's state.
    const tags = String(files["xl/workbook.xml"]).match(/<(\w+:)?sheet\s[^>]*/g) ?? [];
    return sheets.map((each, at) => ({ ...each, isHidden: /\sstate=.\w*hidden/i.test(tags[at]) }));
  } catch (error) {
    throw new InputError(`Cannot read ${path}: ${causeOf(error).replace(/\.$/, "")}.`);
  }
}

/** Excel turns a cell such as `1-2` into a date, which then is no valid rule. */
const textOf = (cell: unknown) =>
  tidy(cell instanceof Date ? cell.toISOString() : String(cell ?? ""));

export async function readWorkbook(path: string): Promise<Converted> {
  const [plan, warnings] = [new PlanBuilder(), new Set<string>()];
  const [all, used, skipped]: [Table[], string[], string[]] = [[], [], []];
  for (const { sheet, data, isHidden } of await readSheets(path)) {
    const warnAt = (row: number) => warnInto(warnings, `${path}, sheet "${sheet}", row ${row}`);
    const owner = sharedOwnerOf(sheet.toLowerCase(), plan);
    const grid = data.map((cells) => cells.map(textOf));
    const isLeftOut = isHidden || saysDeleted(sheet) || OF_EXAMPLES.test(sheet);
    const tables = isLeftOut ? [] : tablesOfGrid(grid, warnAt, owner && [owner]);
    readTables(tables, plan, warnAt);
    all.push(...tables);
    (tables.length ? used : skipped).push(JSON.stringify(sheet));
  }
  if (!plan.events.size)
    throw new NoPlanError(
      `${path} has no sheet with a column of events, such as "Event" or "Event Name". Its sheets are ${listSome([...used, ...skipped])}.`,
    );
  warnOfTitles(plan, path, warnings);
  const others = skipped.length ? ` Skipped: ${listSome(skipped)}.` : "";
  return convertTables(plan, all, path, warnings, ` Sheets: ${listSome(used)}.${others}`);
}
