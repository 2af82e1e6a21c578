// Reads the two forms that list events without being tables: Avo's import JSON, and YAML written by hand.
import { looksLikeSchema, readerFor } from "../../../../plan/planForms.js";
import { hasAny, isRecord, recordIn, type Json } from "../../../../support/json.js";
import type { Warn } from "../../../../validation/rules.js";
import { InputError } from "../../../InputError.js";
import { addProperty } from "./addProperties.js";
import { saysDeleted, saysNothing } from "./cells/cellText.js";
import { parseType } from "./cells/parseType.js";
import { propertyOf, type Cells } from "./cells/propertySchema.js";
import { EVENT_KEYS, eventsIn, eventsInGroups, namedItems, type Named } from "./findEvents.js";
import { sharedOwnerOf } from "./Headings.js";
import { Entry, entryIn, PlanBuilder } from "./PlanBuilder.js";
import { describeRead, type Converted } from "./readTable.js";
import { warnInto } from "./Table.js";

const CELLS = [
  "type",
  "required",
  "optional",
  "description",
  "minimum",
  "maximum",
  "minLength",
  "maxLength",
  "pattern",
] as const;
const OTHER_KEYS = /^(name|values|enum|allowed_?values|examples?|notes?|source|pii|update)$/i;

/** Also `{ required: [...], optional: [...] }`. */
function propertiesIn(listed: unknown): [name: unknown, value: unknown, isRequired?: boolean][] {
  const items = namedItems(listed);
  const isGrouped = items.every(
    ([key, value]) => /^(required|optional)$/.test(String(key)) && typeof value === "object",
  );
  if (!isGrouped) return items;
  return items.flatMap(([key, group]) =>
    namedItems(group).map(([name, value]): [unknown, unknown, boolean] => [
      name,
      value,
      key === "required",
    ]),
  );
}

function readProperty(name: unknown, given: unknown, warn: Warn) {
  if (
    isRecord(given) &&
    typeof given.name === "string" &&
    parseType(given.name) &&
    given.name !== name
  ) {
    warn("the properties inside it are not checked");
    return propertyOf({}, warn);
  }
  const fields: Json = isRecord(given)
    ? given
    : Array.isArray(given)
      ? { values: given }
      : { type: given };
  const cells: Cells = Object.fromEntries(
    CELLS.flatMap((key) =>
      fields[key] == null ? [] : [[key, [fields[key]].flat().map(String).join()]],
    ),
  );
  for (const key of Object.keys(fields))
    if (!(CELLS as readonly string[]).includes(key) && !OTHER_KEYS.test(key))
      warn(`its "${key}" is not checked`);
  const values = fields.values ?? fields.enum ?? fields.allowed_values ?? fields.allowedValues;
  if (typeof values === "string") cells.values = values;
  // YAML reads `1.10` as the number 1.1, even where the type is a string.
  const isChanged =
    cells.type === "string" && [values].flat().some((each) => /number|boolean/.test(typeof each));
  if (isChanged) warn("its values are not all strings, so any string passes. Put them in quotes");
  return propertyOf(cells, warn, Array.isArray(values) && !isChanged ? values : undefined);
}

function readHandWritten(events: Named[], file: Json, path: string): Converted {
  const plan = new PlanBuilder();
  const warnings = new Set<string>();
  function addAll(entry: Entry, listed: unknown, name: string, required?: unknown): void {
    if (typeof listed === "string" && !saysNothing(listed))
      throw new InputError(`${path}: the properties of "${name}" must be a list or a map.`);
    const properties = propertiesIn(listed);
    entry.hasNone ||= listed != null && !properties.length;
    for (const [key, value, isRequired] of properties) {
      if (key == null) throw new InputError(`${path}: a property of "${name}" needs a "name".`);
      const warn = warnInto(warnings, `${path}: "${String(key)}" of "${name}"`);
      const property = readProperty(key, value, warn);
      property.isRequired ||= isRequired || [required].flat().includes(key);
      addProperty(entry, String(key), property, warn);
    }
  }

  for (const [index, [name, given]] of events.entries()) {
    if (typeof name !== "string" || !name.trim())
      throw new InputError(`${path}: event ${index + 1} needs a "name".`);
    if (saysDeleted(String(recordIn(given).status))) continue;
    const [event, entry] = [recordIn(given), entryIn(plan.events, name)];
    if (typeof event.description === "string") entry.description = event.description;
    addAll(entry, EVENT_KEYS.map((key) => event[key]).find(Boolean), name, event.required);
    const unread = Object.keys(event).filter(
      (key) => /prop|param|field/i.test(key) && !EVENT_KEYS.includes(key),
    );
    for (const key of unread) warnings.add(`${path}: "${key}" of "${name}" is not read.`);
    entry.isOpen ||= unread.length > 0;
  }
  for (const key of Object.keys(file).filter((each) => /prop|param|field|traits/i.test(each))) {
    const words = key
      .replace(/([a-z])([A-Z])/g, "$1 $2")
      .replace(/[_-]/g, " ")
      .toLowerCase();
    const owner = sharedOwnerOf(words, plan);
    if (/forbidden|prohibited|banned|disallowed/.test(words))
      plan.forbidden.push(...namedItems(file[key]).map(([name]) => String(name)));
    else if (owner) addAll(owner, file[key], key);
    else {
      warnings.add(`${path}: "${key}" is not read, so each event may have any other property.`);
      plan.common.isOpen = true;
    }
  }
  const schemas = [...plan.eventSchemas(), ...plan.callSchemas()];
  return { schemas, summary: `${describeRead(plan, path)}.`, warnings: [...warnings] };
}

/** Returns `undefined` for a file in any other form. */
export function readEventList(
  file: unknown,
  path: string,
  isInFolder?: boolean,
): Converted | undefined {
  const isBareList =
    Array.isArray(file) &&
    file.every(
      (each) => recordIn(each).name && !/title|self|schema/.test(Object.keys(each).join()),
    );
  const { schema, events = isBareList ? file : undefined, title } = recordIn(file);
  const imported = Object.entries(recordIn(recordIn(schema).events));
  if (imported.length) {
    const schemas = imported.map(([name, each]) => ({ ...recordIn(each), title: name }));
    return { schemas, warnings: [] };
  }
  const isOtherForm =
    events !== undefined || [file].flat().some((each) => readerFor(each) || looksLikeSchema(each));
  const items = isOtherForm ? eventsIn(events, path) : eventsInGroups(file, path);
  // In a folder, any list of things with names could pass for a plan.
  if (isInFolder && !items.some(([, each]) => hasAny(each, ...EVENT_KEYS))) return undefined;
  // Avo's export has the same list, with `rules` in each event.
  const isExport = items.some(
    ([, each]) => isRecord(each) && ("rules" in each || "jsonSchema" in each),
  );
  const wasPlainSchema = title && !Array.isArray(events) && "properties" in recordIn(file);
  return items.length && !isExport && !wasPlainSchema
    ? readHandWritten(items, recordIn(file), path)
    : undefined;
}
