// Finds the parts of a table that were probably not understood as their author meant them.
import { didYouMean } from "../../../../validation/nearMiss.js";
import { plainText, saysNothing } from "./cells/cellText.js";
import { columnsByHeader, hasProperties, normalizeHeader } from "./cells/columns.js";
import type { PlanBuilder } from "./PlanBuilder.js";
import type { Table, WarnAt } from "./Table.js";

const LIKE_A_LIST = /^`?[a-z]\w*`?(\s*\([^()]*\))?,\s*`?[a-z]\w*(`|_|,|$)/;

const FORMULA_ERROR = /^#(REF!|N\/A|DIV\/0!|VALUE!|NAME\?|NUM!|NULL!|ERROR!|SPILL!)\s*$/;

const RULE_HEADERS = new Map(
  "required,mandatory,optional,nullable,allowed values,possible values,enum values,pinned value,data type,pattern,minimum,maximum,min length,max length"
    .split(",")
    .map((name) => [name, name]),
);
export const MAY_HAVE_RULES =
  /^(options|constraints?|validation( rules?)?|rules?|range|length|limits?)$/;

export function warnOfUnread({ headers, rows, columns }: Table, warnAt: WarnAt): void {
  const ruleColumns = Object.entries(columns).filter(([column]) => !/description/i.test(column));
  for (const { cells, number } of rows) {
    const error = ruleColumns.map(([, at]) => cells[at]).find((cell) => FORMULA_ERROR.test(cell));
    if (error) warnAt(number)(`a cell has the error ${error.trim()} in place of its value`, true);
    if (cells.slice(headers.length).some((cell) => cell.trim()))
      warnAt(number)(
        "the row has more cells than the header, so a cell may have been cut in two",
        true,
      );
  }
  const labels = rows[0]?.cells.filter((cell) => /^(name|type|description|required)$/i.test(cell));
  if (labels?.length > 2)
    warnAt(rows[0].number)("this looks like a second row of headers, but is read as data");
  headers.forEach((header, at) => {
    const row = rows.find(({ cells }) => !saysNothing(cells[at] ?? ""));
    if (!row || !("property" in columns) || Object.values(columns).includes(at)) return;
    const name = normalizeHeader(header);
    const hint = name.length > 5 && didYouMean(name, RULE_HEADERS);
    if (hint && !Object.keys(columnsByHeader([header])).length)
      warnAt(row.number)(
        `the column "${plainText(header)}" is not known${hint.slice(0, -1)}`,
        true,
      );
    if (MAY_HAVE_RULES.test(name))
      warnAt(row.number)(
        `the column "${plainText(header)}" cannot be applied. Move its rules to columns such as "Allowed values", "Min" and "Max", or call it "Notes"`,
        true,
      );
  });
  // A table whose header for properties is not known would let everything pass.
  (hasProperties(columns) ? [] : headers).forEach((header, at) => {
    const row = rows.find(({ cells }) => LIKE_A_LIST.test(cells[at]?.trim() ?? ""));
    const ticked =
      /^[a-z]+(_[a-z]+)+$/.test(header) && rows.find(({ cells }) => /^[x✓]$/i.test(cells[at]));
    if (Object.values(columns).includes(at) || /^notes?$/.test(normalizeHeader(header))) return;
    if (row)
      warnAt(row.number)(
        `the column "${plainText(header)}" is not known. If it lists properties, call it "Properties", and otherwise "Notes"`,
        true,
      );
    else if (ticked)
      warnAt(ticked.number)(
        "a table with a column for each property cannot be applied. List them in one column, or give each a row",
        true,
      );
  });
}

/** The events without properties whose names are unlike those of all that have some. */
export function likeTitles({ events }: PlanBuilder): string[] {
  const styleOf = (name: string) => [/ /, /^[^a-z]*$/, /: /].map((mark) => mark.test(name)).join();
  const names = Array.from(events.keys());
  const styles = new Set(names.filter((name) => !events.get(name)!.isEmpty).map(styleOf));
  const isPlain = (name: string) => styleOf(name) === styleOf("a");
  return styles.size ? names.filter((name) => !styles.has(styleOf(name)) && !isPlain(name)) : [];
}
