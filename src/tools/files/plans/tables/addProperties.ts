// Adds the properties that one row names to its events.
import { isDeepStrictEqual } from "node:util";
import type { Warn } from "../../../../validation/rules.js";
import { splitOutside } from "../../../text.js";
import { isStruckOut, namesIn, plainText, saysNothing } from "./cells/cellText.js";
import { LIST_COLUMNS } from "./cells/columns.js";
import { parsePropertyList } from "./cells/parsePropertyList.js";
import {
  hasRules,
  propertyOf,
  rulesOf,
  type Cells,
  type Property,
} from "./cells/propertySchema.js";
import type { Entry } from "./PlanBuilder.js";

export interface Context {
  warn: Warn;
  /** Whether the file writes the names in its lists as code. */
  hasCode: boolean;
}

/** An empty cell, or a question mark, only says that nobody has written them down. */
const saysNoProperties = (cell: string) =>
  /\S/.test(cell) && !/[?…*]|\.\./.test(plainText(cell)) && saysNothing(cell);

/** A wildcard, or a mark that puts a name under the one above it. */
const NOT_ONE_NAME = /\.\.\.|…|\*|^[↳└├→>-]/;

/** `tags[]` is a list named `tags`, and its rules are those of the items. */
function asList({ schema: { description, ...rules }, ...rest }: Property): Property {
  const list = String(rules.type).includes("array")
    ? rules
    : { type: "array", ...(Object.keys(rules).length > 0 && { items: rules }) };
  return { ...rest, schema: { ...list, ...(!!description && { description }) } };
}

export function addProperty(entry: Entry, name: string, property: Property, warn: Warn): void {
  if (/.\[\]$/.test(name)) return addProperty(entry, name.slice(0, -2), asList(property), warn);
  const earlier = entry.properties.get(name);
  if (earlier && earlier.platform !== property.platform) earlier.platform = undefined;
  if (!earlier || !hasRules(earlier)) entry.properties.set(name, property);
  else if (hasRules(property) && !isDeepStrictEqual(rulesOf(earlier), rulesOf(property)))
    warn(`"${name}" is listed again with other rules. Keep one, or make them variants`, true);
}

export function addList(
  entries: Entry[],
  cell: string,
  cells: Cells,
  { warn, hasCode }: Context,
): void {
  const { properties, isIncomplete } = parsePropertyList(cell, hasCode, warn);
  const [types, answers] = [cells.type, cells.required].map((text = "") =>
    splitOutside(plainText(text), /[,;\n]/),
  );
  const isSingle = properties.length === 1;
  if (properties.length > 1 && types.length && types.length !== properties.length)
    warn("the row has not one type for each of its properties", true);
  properties.forEach(({ name, type, isRequired }, index) => {
    // The row's other cells can describe a property only if it has just one.
    const own: Cells = isSingle ? { ...cells, description: "" } : { required: cells.required };
    if (!isSingle && types.length === properties.length) own.type = types[index];
    if (!isSingle && answers.length === properties.length) own.required = answers[index];
    const property = propertyOf({ ...own, ...(type && { type }) }, warn);
    property.isRequired ||= !!isRequired;
    for (const entry of entries) addProperty(entry, name, property, warn);
  });
  for (const entry of entries) {
    entry.isOpen ||= isIncomplete;
    entry.hasNone ||= saysNoProperties(cell);
  }
}

export function addProperties(entries: Entry[], cells: Cells, context: Context): void {
  const { warn } = context;
  const { property = "" } = cells;
  if (saysNoProperties(property)) for (const entry of entries) entry.hasNone = true;
  for (const name of isStruckOut(property) ? [] : namesIn(property)) {
    const found = propertyOf(cells, warn);
    const isUnclear = NOT_ONE_NAME.test(name);
    if (isUnclear) warn(`"${name}" is not one name, so the event may have any other property`);
    // A table that describes a `dataLayer.push` lists the event's name among its fields.
    const isEventName = name === "event" && found.isRequired;
    if (isEventName) warn('"event" may be the name of the event itself, so it is not required');
    for (const entry of entries) {
      if (isUnclear) entry.isOpen = true;
      else
        addProperty(
          entry,
          name.replace(/\?$/, ""),
          { ...found, isRequired: found.isRequired && !isEventName },
          warn,
        );
    }
  }
  for (const column of "property" in cells ? [] : LIST_COLUMNS) {
    const required = { requiredProperties: "yes", optionalProperties: "no", properties: undefined }[
      column
    ];
    // Beside a list, `Required` may just as well be about the event.
    const stated = required ?? ("type" in cells ? cells.required : "");
    // That an event has no required properties says nothing of the others.
    const isSilent =
      required &&
      !(cells.requiredProperties && cells.optionalProperties) &&
      saysNothing(cells[column] ?? "");
    if (cells[column] && !isSilent)
      addList(entries, cells[column], { ...cells, required: stated }, context);
  }
}
