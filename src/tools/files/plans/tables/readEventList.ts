// Reads the two forms that list events without being tables: Avo's import JSON, and YAML written by hand.
import { isRecord, recordIn, type Json } from "../../../../support/json.js";
import type { Warn } from "../../../../validation/rules.js";
import { InputError } from "../../../InputError.js";
import { addProperty } from "./addProperties.js";
import { saysDeleted } from "./cells/cellText.js";
import { parseType } from "./cells/parseType.js";
import { propertyOf, type Cells } from "./cells/propertySchema.js";
import { entryIn, PlanBuilder } from "./PlanBuilder.js";
import { describeRead, type Converted } from "./readTable.js";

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
const OTHER_KEYS = /^(name|values|enum|allowed_?values|examples?|notes?|source|pii)$/i;
const EVENT_KEYS = ["properties", "parameters", "params", "props"];

/** A list of objects with a name, a list of names, or a map from names. */
function namedItems(items: unknown): [name: unknown, value: unknown][] {
  if (!Array.isArray(items)) return Object.entries(recordIn(items));
  const hasOneKey = (item: unknown) => isRecord(item) && Object.keys(item).length === 1;
  // Beside `{ price: number }`, `{ name: string }` is a property called "name".
  const isMapForm = items.some(
    (item) => hasOneKey(item) && !/^(name|event)/.test(Object.keys(item)[0]),
  );
  return items.map((item) => {
    if (!isRecord(item)) return [item, {}];
    const entries = Object.entries(item);
    const name = item.name ?? item.event ?? item.event_name;
    return hasOneKey(item) && (isMapForm || name === undefined) ? entries[0] : [name, item];
  });
}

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

function readHandWritten(events: unknown, file: Json, path: string): Converted {
  const plan = new PlanBuilder();
  const warnings: string[] = [];
  for (const [index, [name, given]] of namedItems(events).entries()) {
    if (typeof name !== "string" || !name.trim())
      throw new InputError(`${path}: event ${index + 1} needs a "name".`);
    if (saysDeleted(String(recordIn(given).status))) continue;
    const [event, entry] = [recordIn(given), entryIn(plan.events, name)];
    if (typeof event.description === "string") entry.description = event.description;
    const listed = EVENT_KEYS.map((key) => event[key]).find(Boolean);
    if (typeof listed === "string")
      throw new InputError(`${path}: the properties of "${name}" must be a list or a map.`);
    for (const [key, value, isRequired] of propertiesIn(listed)) {
      if (key == null) throw new InputError(`${path}: a property of "${name}" needs a "name".`);
      const warn = (text: string) =>
        void warnings.push(`${path}: "${String(key)}" of "${name}": ${text}.`);
      const property = readProperty(key, value, warn);
      property.isRequired ||= isRequired || [event.required].flat().includes(key);
      addProperty(entry, String(key), property, warn);
    }
    const unread = Object.keys(event).filter(
      (key) => /prop|param|field/i.test(key) && !EVENT_KEYS.includes(key),
    );
    for (const key of unread) warnings.push(`${path}: "${key}" of "${name}" is not read.`);
    entry.isOpen ||= unread.length > 0;
  }
  for (const key of Object.keys(file).filter(
    (each) => /prop|param|field/i.test(each) && !/user/i.test(each),
  )) {
    warnings.push(`${path}: "${key}" is not read, so each event may have any other property.`);
    plan.common.isOpen = true;
  }
  const summary = `${describeRead(plan, path)}.`;
  return { schemas: plan.eventSchemas(), summary, warnings };
}

/** Returns `undefined` for a file in any other form. */
export function readEventList(file: unknown, path: string): Converted | undefined {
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
  const items = namedItems(events);
  // Avo's export has the same list, with `rules` in each event.
  const isExport = items.some(
    ([, each]) => isRecord(each) && ("rules" in each || "jsonSchema" in each),
  );
  const wasPlainSchema = title && !Array.isArray(events) && "properties" in recordIn(file);
  return items.length && !isExport && !wasPlainSchema
    ? readHandWritten(events, recordIn(file), path)
    : undefined;
}
