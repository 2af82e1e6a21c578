// Reads the rows of one table into a plan.
import { isDeepStrictEqual } from "node:util";
import type { Warn } from "../../../../validation/rules.js";
import { CALL_TYPES } from "../../../vendors/common/calls.js";
import {
  codeSpansIn,
  hasOnlyCode,
  isStruckOut,
  plainText,
  saysNothing,
  splitOutside,
  unquote,
} from "./cellText.js";
import { hasProperties, LIST_COLUMNS, otherLists, type Columns } from "./columns.js";
import { hasCodeNames, parsePropertyList } from "./parsePropertyList.js";
import { Entry, entryIn, type PlanBuilder } from "./PlanBuilder.js";
import { hasRules, propertyOf, rulesOf, type Cells, type Property } from "./propertySchema.js";

export interface Row {
  cells: string[];
  /** A CSV file's row as a spreadsheet numbers it, or a Markdown file's line. */
  number: number;
}

export interface Table {
  headers: string[];
  rows: Row[];
  columns: Columns;
  /** What its properties belong to, if it has no column of events. */
  owner?: Entry;
}

type WarnAt = (row: number) => Warn;

interface Context {
  warn: Warn;
  /** Whether the file writes the names in its lists as code. */
  hasCode: boolean;
}

const DELETED = /^\W*(deleted|removed|archived|retired)\b/i;
const USER_SCOPE = /^(user|people|person|profile)/i;
const NOT_A_NAME = /→|->|\n|.{150}/;

const WILDCARD = /\.\.\.|…|\*/;
const LIKE_A_LIST = /^`?[a-z]\w*`?(\s*\([^()]*\))?,\s*`?[a-z]\w*(`|_|,|$)/;

/** A cell may have several names in backticks. If it also has prose, only the first is a name. */
function namesIn(cell: string): string[] {
  const bare = cell.replace(/\s\([^]*\)\s*$/, "");
  const spans = codeSpansIn(bare).slice(0, hasOnlyCode(bare) ? undefined : 1);
  return saysNothing(cell) ? [] : (spans.length ? spans : [plainText(cell)]).map(unquote);
}

export function addProperty(entry: Entry, name: string, property: Property, warn: Warn): void {
  const earlier = entry.properties.get(name);
  if (!earlier || !hasRules(earlier)) entry.properties.set(name, property);
  else if (hasRules(property) && !isDeepStrictEqual(rulesOf(earlier), rulesOf(property)))
    warn(`"${name}" is listed again with other rules, and the first ones are used`);
}

function addList(entries: Entry[], cell: string, cells: Cells, { warn, hasCode }: Context): void {
  const { properties, isIncomplete } = parsePropertyList(cell, hasCode, warn);
  const types = splitOutside(plainText(cells.type ?? ""), /[,;\n]/);
  const isSingle = properties.length === 1;
  if (properties.length > 1 && types.length && types.length !== properties.length)
    warn("the row has not one type for each of its properties, so its types are not checked");
  properties.forEach(({ name, type, isRequired }, index) => {
    // The row's other cells can describe a property only if it has just one.
    const own: Cells = isSingle ? { ...cells, description: "" } : { required: cells.required };
    if (!isSingle && types.length === properties.length) own.type = types[index];
    const property = propertyOf({ ...own, ...(type && { type }) }, warn);
    property.isRequired ||= !!isRequired;
    for (const entry of entries) addProperty(entry, name, property, warn);
  });
  for (const entry of entries) entry.isOpen ||= isIncomplete;
}

function addProperties(entries: Entry[], cells: Cells, context: Context): void {
  const { warn } = context;
  const { property = "" } = cells;
  const isPlainList = /^[\w$.]+(\s*[,;\n]\s*[\w$.]+)+$/.test(property.trim());
  for (const cell of isPlainList ? splitOutside(property, /[,;\n]/) : [property]) {
    for (const name of isStruckOut(cell) ? [] : namesIn(cell)) {
      const found = propertyOf(cells, warn);
      const isWildcard = WILDCARD.test(name);
      if (isWildcard) warn(`"${name}" is not one name, so the event may have any other property`);
      for (const entry of entries) {
        if (isWildcard) entry.isOpen = true;
        else addProperty(entry, name.replace(/\?$/, ""), found, warn);
      }
    }
  }
  for (const column of "property" in cells ? [] : LIST_COLUMNS) {
    const required = { requiredProperties: "yes", optionalProperties: "no", properties: undefined }[
      column
    ];
    // Beside a list, `Required` may just as well be about the event.
    const stated = required ?? ("type" in cells ? cells.required : "");
    if (cells[column]) addList(entries, cells[column], { ...cells, required: stated }, context);
  }
}

/** Without this warning, a table whose header for properties is not known would let everything pass. */
function warnOfUnreadLists({ headers, rows, columns }: Table, warnAt: WarnAt): void {
  if (hasProperties(columns)) return;
  headers.forEach((header, at) => {
    const row = rows.find(({ cells }) => LIKE_A_LIST.test(cells[at]?.trim() ?? ""));
    if (row && !Object.values(columns).includes(at))
      warnAt(row.number)(
        `the column "${plainText(header)}" is not read. If it lists properties, call it "Properties"`,
      );
  });
}

function listCellsOf({ headers, rows, columns }: Table): string[] {
  const lists = [
    ...LIST_COLUMNS.map((column) => columns[column] ?? -1),
    ...otherLists(headers, columns),
  ];
  return rows.flatMap(({ cells }) => lists.map((at) => cells[at] ?? ""));
}

export function readTables(tables: Table[], plan: PlanBuilder, warnAt: WarnAt): void {
  const hasCode = hasCodeNames(tables.flatMap(listCellsOf));
  for (const table of tables) readRows(table, plan, warnAt, hasCode);
}

function readRows(table: Table, plan: PlanBuilder, warnAt: WarnAt, hasCode: boolean): void {
  warnOfUnreadLists(table, warnAt);
  const columns = Object.entries(table.columns);
  const lists = otherLists(table.headers, table.columns);
  /** A row with an empty event cell belongs to the event above it. */
  let events = table.owner ? [table.owner] : [];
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
    const hasOwnProperty = !saysNothing(cells.property ?? "");
    // A `Status` on a later row of the same event is that property's.
    const isLaterRow = hasOwnProperty && plan.events.has(names[0]);
    if (isStruckOut(cells.event!) || (DELETED.test(cells.eventStatus ?? "") && !isLaterRow))
      return [new Entry()];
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
    if (DELETED.test(cells.propertyStatus ?? "") || DELETED.test(cells.eventStatus ?? "")) continue;

    const scope = plainText(cells.scope ?? "");
    const call = USER_SCOPE.test(scope) ? "identify" : /^group/i.test(scope) && "group";
    const isCommon = /^(system|super|global)/i.test(scope) && !owners.length;
    const targets = call ? [entryIn(plan.calls, call)] : isCommon ? [plan.common] : owners;
    const names = plainText(cells.property ?? cells.properties ?? "");
    if (!targets.length && !saysNothing(names))
      warn(`"${names}" has no event above it, so it is skipped`);
    addProperties(targets, cells, context);
    for (const at of lists) addList(targets, row.cells[at] ?? "", {}, context);
  }
}
