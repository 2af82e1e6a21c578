// Reads a plan file that is named, and converts it if it is in a form that only the tools understand.
import { InputError } from "../../InputError.js";
import { printNotes, printWarning } from "../../report/terminal.js";
import { plural } from "../../text.js";
import { recordIn } from "../../vendors/common/readers.js";
import { readTextFile } from "../readText.js";
import { parsePlanText, type PlanText } from "./parsePlanText.js";
import { readEventList } from "./tables/readEventList.js";
import { readTable, type Converted } from "./tables/readTable.js";

const SPREADSHEET = /\.(xls[xmb]?|ods|numbers)$/i;
const MAX_WARNINGS = 20;

export async function readNamedPlan(path: string): Promise<PlanText | Converted> {
  if (SPREADSHEET.test(path)) {
    throw new InputError(
      `${path} is a spreadsheet. Export the plan's sheet as CSV, and give that file. In Excel, use File > Save As > CSV UTF-8. In Google Sheets, use File > Download > Comma-separated values.`,
    );
  }
  const text = await readTextFile(path);
  const parsed = await parsePlanText(text, path);
  if (parsed.tableKind) return readTable(text, path, parsed.tableKind);
  const items = parsed.error ? [] : parsed.items.map(({ item }) => item);
  const hasLists = items.every((item) => Array.isArray(recordIn(item).events));
  // Several YAML documents may each have a list. A JSON list's items come one by one too.
  const joined = hasLists ? { events: items.flatMap((item) => recordIn(item).events) } : items;
  return readEventList(items.length === 1 ? items[0] : joined, path) ?? parsed;
}

/** `calls` is `false` if the file's user properties are left out. */
export function printConversion(
  { summary, warnings, callSchemas }: Converted,
  calls?: boolean,
): void {
  const unused = callSchemas.length && calls === false;
  const note = unused
    ? " Its rules for users, groups or pages apply only with --calls, or calls: true."
    : "";
  if (summary) printNotes([summary + note]);
  warnings.slice(0, MAX_WARNINGS).forEach(printWarning);
  const rest = warnings.length - MAX_WARNINGS;
  if (rest > 0) printWarning(`The plan has ${plural(rest, "more warning")} like these.`);
}

export const schemasOf = ({ schemas, callSchemas }: Converted, calls?: boolean) =>
  calls ? [...schemas, ...callSchemas] : schemas;
