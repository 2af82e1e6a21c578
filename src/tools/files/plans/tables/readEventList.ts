// Reads the two forms that list events without being tables: Avo's import JSON, and YAML written by hand.
import { STRUCTURE } from "../../../../plan/keywords.js";
import { keywordMeantBy } from "../../../../plan/misspeltKeyword.js";
import { looksLikeSchema, readerFor } from "../../../../plan/planForms.js";
import { checkMakers } from "../../../../plan/schemaChecks.js";
import { hasAny, isRecord, recordIn, type Json } from "../../../../support/json.js";
import { isContainer } from "../../../../support/typeOf.js";
import type { Warn } from "../../../../validation/rules.js";
import { InputError } from "../../../InputError.js";
import { addProperty } from "./addProperties.js";
import { saysDeleted, saysNothing } from "./cells/cellText.js";
import { columnsByHeader, type Column } from "./cells/columns.js";
import { parseType } from "./cells/parseType.js";
import { propertyOf, type Cells, type Property } from "./cells/propertySchema.js";
import { EVENT_KEYS, eventsIn, eventsInGroups, namedItems, type Named } from "./findEvents.js";
import { sharedOwnerOf } from "./Headings.js";
import { Entry, entryIn, PlanBuilder } from "./PlanBuilder.js";
import { describeRead, type Converted } from "./readTable.js";
import { warnInto } from "./Table.js";
import { MAY_HAVE_RULES } from "./warnings.js";

const VALUES_KEY = /^(values|enum|allowed(_?values)?|options|choices|one_of)$/i;
const NO_RULE_KEY =
  /^(x-.*|name|examples?|samples?|default|notes?|sources?|destinations?|owners?|labels|tags|meta(data)?|pii|update)$/i;
const INHERITS = /^(extends|inherits?|includes?|mixins?|\$ref)$/i;

/** A large plan has the same few keys many thousands of times. */
const knownColumns = new Map<string, Column[]>();
function columnsOfKey(key: string): Column[] {
  if (!knownColumns.has(key))
    knownColumns.set(key, Object.keys(columnsByHeader([key])) as Column[]);
  return knownColumns.get(key)!;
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

function readProperty(name: unknown, given: unknown, warn: Warn): Property {
  if (
    isRecord(given) &&
    typeof given.name === "string" &&
    parseType(given.name) &&
    given.name !== name
  ) {
    warn('the properties inside it cannot be applied. Put them under "properties"', true);
  }
  const fields: Json = isRecord(given)
    ? given
    : Array.isArray(given)
      ? { values: given }
      : { type: given };
  const [cells, keywords]: [Cells, Json] = [{}, {}];
  let values: unknown;
  // A key is read as a table's header, or else as a keyword of JSON Schema.
  for (const [key, value] of Object.entries(fields)) {
    if (value == null || NO_RULE_KEY.test(key)) continue;
    const isKeyword = STRUCTURE.has(key) || checkMakers.has(key);
    const [column] = /^(properties|fields|format)$/.test(key) ? [] : columnsOfKey(key);
    const meant = !isKeyword && !column && keywordMeantBy(key, fields);
    if (VALUES_KEY.test(key)) values = value;
    else if (column && !(key === "required" && Array.isArray(value)))
      cells[column] = [value].flat().map(String).join();
    else if (key === "items") keywords.items = readProperty(name, value, warn).schema;
    else if (key === "properties" || key === "fields")
      Object.assign(keywords, readMembers(value, fields.required, warn));
    else if (isKeyword) keywords[key] ??= value;
    else if (meant) warn(`its "${key}" cannot be applied; did you mean "${meant}"`, true);
    else if (MAY_HAVE_RULES.test(key) || isContainer(value))
      warn(`its "${key}" cannot be applied. Use JSON Schema's keywords, or call it "notes"`, true);
    else warn(`its "${key}" is not checked`);
  }
  if (typeof values === "string") cells.values = values;
  // YAML reads `1.10` as the number 1.1, even where the type is a string.
  if (cells.type === "string" && [values].flat().some((each) => /number|boolean/.test(typeof each)))
    warn("its values are not all strings. Put them in quotes", true);
  const property = propertyOf(cells, warn, Array.isArray(values) ? values : undefined);
  return { ...property, schema: { ...property.schema, ...keywords } };
}

function readMembers(listed: unknown, required: unknown, warn: Warn): Json {
  const members = propertiesIn(listed).map(([name, value, isListed]) => {
    const { schema, isRequired } = readProperty(name, value, warn);
    return {
      name: String(name),
      schema,
      isRequired: isRequired || isListed || [required].flat().includes(name),
    };
  });
  return {
    properties: Object.fromEntries(members.map(({ name, schema }) => [name, schema])),
    required: members.filter(({ isRequired }) => isRequired).map(({ name }) => name),
  };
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
    const groups = Object.keys(event).filter((key) =>
      /^(required|optional)_?(prop|param)/i.test(key),
    );
    for (const key of groups)
      addAll(entry, { [key.slice(0, 8).toLowerCase()]: event[key] ?? [] }, name);
    const unread = Object.keys(event).find(
      (key) =>
        (INHERITS.test(key) || (/prop|param|field/i.test(key) && isContainer(event[key]))) &&
        ![...EVENT_KEYS, ...groups].includes(key),
    );
    if (unread)
      throw new InputError(
        `${path}: "${unread}" of "${name}" cannot be applied. List the properties under "properties", or call it "notes".`,
      );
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
    else if (isContainer(file[key]))
      throw new InputError(
        `${path}: "${key}" cannot be applied. Call it "common_properties", "user_properties" or "notes".`,
      );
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
