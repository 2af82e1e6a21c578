// Reads a plan file that is named, and converts it if it is in a form that only the tools understand.
import { recordIn } from "../../../support/json.js";
import type { Warn } from "../../../validation/rules.js";
import { InputError } from "../../InputError.js";
import { printNotes } from "../../report/terminal.js";
import { plural } from "../../text.js";
import { readTextFile } from "../readText.js";
import { fileOf, TYPESCRIPT } from "./findPlanFiles.js";
import { parsePlanText, type PlanText } from "./parsePlanText.js";
import { readEventList } from "./tables/readEventList.js";
import { readTable, type Converted } from "./tables/readTable.js";

const SPREADSHEET = /\.(xlsb?|ods|numbers)$/i;
const MAX_WARNINGS = 20;

/** In a folder, a file has to show more clearly that it is a plan. */
export async function readNamedPlan(
  path: string,
  isInFolder = false,
): Promise<PlanText | Converted> {
  if (SPREADSHEET.test(path))
    throw new InputError(
      `${path} is a kind of spreadsheet that is not read. Save it as .xlsx or CSV.`,
    );
  if (/\.xls[xm]$/i.test(path))
    return (await import("./tables/readWorkbook.js")).readWorkbook(path);
  if (TYPESCRIPT.test(path))
    return (await import("./typescript/readTypeScript.js")).readTypeScript(
      fileOf(path),
      path.slice(fileOf(path).length + 1),
    );
  const text = await readTextFile(path);
  const parsed = await parsePlanText(text, path);
  const isAboutFolder =
    isInFolder && /(^|[\\/])(readme|changelog|contributing|licen[cs]e)[^\\/]*$/i.test(path);
  if (parsed.tableKind) return readTable(text, path, parsed.tableKind, isAboutFolder);
  const items = parsed.error ? [] : parsed.items.map(({ item }) => item);
  const hasLists = items.every((item) => Array.isArray(recordIn(item).events));
  // Several YAML documents may each have a list. A JSON list's items come one by one too.
  const joined = hasLists ? { events: items.flatMap((item) => recordIn(item).events) } : items;
  return readEventList(items.length === 1 ? items[0] : joined, path, isInFolder) ?? parsed;
}

export function printConversion({ summary, warnings }: Converted, skip: Warn): void {
  if (summary) printNotes([summary]);
  warnings.slice(0, MAX_WARNINGS).forEach((warning) => skip(warning));
  const rest = warnings.length - MAX_WARNINGS;
  if (rest > 0) skip(`The plan has ${plural(rest, "more warning")} like these.`);
}
