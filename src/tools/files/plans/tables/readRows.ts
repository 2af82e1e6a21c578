// Reads the rows of tables into a plan, and finds the event, call or bundle that each row belongs to.
import type { Warn } from "../../../../validation/rules.js";
import { splitOutside } from "../../../text.js";
import { CALL_TYPES } from "../../../vendors/common/calls.js";
import { addList, addProperties } from "./addProperties.js";
import { isStruckOut, namesIn, plainText, saysDeleted, saysNothing } from "./cells/cellText.js";
import { LIST_COLUMNS, otherLists } from "./cells/columns.js";
import { hasCodeNames } from "./cells/parsePropertyList.js";
import type { Cells } from "./cells/propertySchema.js";
import { Entry, entryIn, type PlanBuilder } from "./PlanBuilder.js";
import type { Table, WarnAt } from "./Table.js";
import { warnOfUnread } from "./warnings.js";

const USER_SCOPE = /^(user|people|person|profile)/i;
const ALL_EVENTS = /^\W*((all|every|any)( events?)?|(global|common|shared|super) properties)\W*$/i;
const TOTAL = /^((grand |sub-?)?totals?( events)?|summe|gesamt|итого|合計)\W*(\d+( events)?\W*)?$/i;
const NOT_A_NAME = /→|->|\n|.{150}/;

function listCellsOf({ headers, rows, columns }: Table): string[] {
  const lists = [
    ...LIST_COLUMNS.map((column) => columns[column] ?? -1),
    ...otherLists(headers, columns),
  ];
  return rows.flatMap(({ cells }) => lists.map((at) => cells[at] ?? ""));
}

export function readTables(tables: Table[], plan: PlanBuilder, warnAt: WarnAt): void {
  const hasCode = hasCodeNames(tables.flatMap(listCellsOf));
  for (const table of tables) {
    warnOfUnread(table, warnAt);
    readRows(table, plan, warnAt, hasCode);
  }
}

function readRows(table: Table, plan: PlanBuilder, warnAt: WarnAt, hasCode: boolean): void {
  const columns = Object.entries(table.columns);
  const lists = otherLists(table.headers, table.columns);
  /** A row with an empty event cell belongs to the event above it. */
  let events = table.owners ?? [];
  let owners = events;

  function open(cells: Cells, warn: Warn): Entry[] | undefined {
    const kind = plainText(cells.kind ?? "").toLowerCase();
    const names = namesIn(cells.event ?? "");
    const [bundle] = /^property (group|bundle)/.test(kind) ? names : namesIn(cells.bundle ?? "");
    if (bundle) return [entryIn(plan.bundles, bundle)];
    // An event whose kind is "Page" may be an ordinary one, unless the table is in Segment's form.
    if (CALL_TYPES.includes(kind) && (hasTrackRows || !names.length || kind === "identify"))
      return [entryIn(plan.calls, kind)];
    if (!names.length) return undefined;
    if (TOTAL.test(names[0]) && !cells.event!.includes("`")) return [new Entry()];
    const hasOwnProperty = !saysNothing(cells.property ?? "");
    // A `Status` on a later row of the same event is that property's.
    const isLaterRow = hasOwnProperty && plan.events.has(names[0]);
    if (isStruckOut(cells.event!) || (saysDeleted(cells.eventStatus) && !isLaterRow))
      return [new Entry()];
    if (/^user (properties|traits)$/i.test(names[0])) return [entryIn(plan.calls, "identify")];
    if (ALL_EVENTS.test(names[0])) return [plan.common];
    if (names.some((name) => NOT_A_NAME.test(name))) {
      warn(`"${names[0].slice(0, 80)}" is not the name of an event, so it is skipped`);
      return [new Entry()];
    }
    const entries = names.map((name) => entryIn(plan.events, name));
    const description = cells.eventDescription ?? (hasOwnProperty ? "" : cells.description);
    for (const entry of entries) entry.description ||= plainText(description ?? "");
    return entries;
  }
  const hasTrackRows = table.rows.some(({ cells }) =>
    /^track$/i.test(plainText(cells[table.columns.kind!] ?? "")),
  );

  for (const row of table.rows) {
    const cells: Cells = Object.fromEntries(
      columns.map(([column, at]) => [column, row.cells[at] ?? ""]),
    );
    if (table.isRequired?.(plainText(cells.property ?? ""))) cells.required ??= "yes";
    const warn = warnAt(row.number);
    const context = { warn, hasCode };
    const opened = open(cells, warn);
    if (opened) owners = events = opened;
    const [variant] = namesIn(cells.variant ?? "");
    if (variant && !cells.kind?.match(/identify|page|screen|group/i))
      owners = events.map((entry) => entryIn(entry.variants, variant));
    for (const name of splitOutside(plainText(cells.usedBundles ?? ""), /[,;\n]/))
      for (const entry of owners) entry.bundles.add(name);
    if (cells.userProperties && !("property" in cells))
      addList([entryIn(plan.calls, "identify")], cells.userProperties, {}, context);
    if (saysDeleted(cells.propertyStatus) || saysDeleted(cells.eventStatus)) continue;

    const scope = plainText(cells.scope ?? "");
    const call = USER_SCOPE.test(scope) ? "identify" : /^group/i.test(scope) && "group";
    const isCommon = /^(system|super|global)/i.test(scope) && !owners.length;
    const targets = call ? [entryIn(plan.calls, call)] : isCommon ? [plan.common] : owners;
    const names = plainText(cells.property ?? cells.properties ?? "");
    if (!targets.length && !saysNothing(names))
      warn(`"${names}" has no event above it. If every event has it, write "All events"`, true);
    addProperties(targets, cells, context);
    for (const at of lists) addList(targets, row.cells[at] ?? "", {}, context);
  }
}
