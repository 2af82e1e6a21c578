// Gives the cells of each sheet of an .xlsx file, and refuses one that is too large.
import { readFileSync } from "node:fs";
import { Unzip, UnzipInflate, zipSync } from "fflate";
import readXlsxFile from "read-excel-file/universal";
import { causeOf, InputError } from "../../../../InputError.js";
import { markStruckText } from "./markStruckText.js";

/** A plan with 10,000 rows has about 10 MB of XML. */
const MAX_BYTES = 50_000_000;
/** The library makes a grid up to the last row and column, however few cells are filled. */
const MAX_CELLS = 5_000_000;
/** Deflate expands at most about a thousand times, so this bounds how far the limit is passed. */
const CHUNK_BYTES = 8192;

const numberOfColumn = (letters: string) =>
  [...letters].reduce((sum, each) => sum * 26 + parseInt(each, 36) - 9, 0);

function countCells(xml: Buffer): number {
  let [rows, columns] = [0, 0];
  for (const [, letters, row] of String(xml).matchAll(/\b(?:r=["']|ref=["']\w+:)([A-Z]*)(\d+)/g)) {
    rows = Math.max(rows, Number(row));
    columns = Math.max(columns, numberOfColumn(letters));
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

function xmlOfSheet(tag: string, files: Record<string, Buffer>): string {
  const id = /:id=.([^"']+)/.exec(tag)?.[1];
  const relation = String(files["xl/_rels/workbook.xml.rels"])
    .split("<")
    .find((each) => /\bId=.([^"']+)/.exec(each)?.[1] === id);
  return String(files[`xl/${/worksheets\/[^"']+/.exec(relation ?? "")?.[0]}`] ?? "");
}

/** A cell that is merged over several rows applies to each of them. */
function fillMerged<T>(data: T[][], xml: string): T[][] {
  const ranges = xml.matchAll(/mergeCell ref=.([A-Z]+)(\d+):[A-Z]+(\d+)/g);
  for (const [, letters, first, last] of ranges) {
    const column = numberOfColumn(letters) - 1;
    const value = data[Number(first) - 1]?.[column] ?? null;
    const end = value === null ? 0 : Math.min(Number(last), data.length);
    for (let row = Number(first); row < end && data[row][column] === null; row++)
      data[row][column] = value!;
  }
  return data;
}

export async function readSheets(path: string) {
  try {
    const files = unpack(readFileSync(path));
    markStruckText(files);
    keepErrors(files);
    const sheets = await readXlsxFile(zipSync(files, { level: 0 }).buffer as ArrayBuffer);
    // The library gives neither a sheet's state nor its merged cells.
    const tags = String(files["xl/workbook.xml"]).match(/<(\w+:)?sheet\s[^>]*/g) ?? [];
    return sheets.map(({ sheet, data }, at) => ({
      sheet,
      data: fillMerged(data, xmlOfSheet(tags[at], files)),
      isHidden: /\sstate=.\w*hidden/i.test(tags[at]),
    }));
  } catch (error) {
    throw new InputError(`Cannot read ${path}: ${causeOf(error).replace(/\.$/, "")}.`);
  }
}
