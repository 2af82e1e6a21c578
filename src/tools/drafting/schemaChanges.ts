// The three ways in which an update changes a schema. Each gives a sentence for what it did.
import { listOf } from "../../plan/compileParts.js";
import { TYPES } from "../../plan/keywords.js";
import { isRecord, recordIn, type Json } from "../../support/json.js";
import { JSON_TYPES, schemaOfShape } from "./schemaOfShape.js";
import type { Shape } from "./Shape.js";

export const TYPE_NAMES = new Map([...JSON_TYPES, ["null", "null"]]);

/** What must change where a rule applies. */
export interface Needs {
  /** Where it was first met, such as `items[].sku`. */
  place: string;
  /** The types that the rule does not allow, and all that came. */
  types: Set<string>;
  seenTypes: Set<string>;
  absent: Set<string>;
  /** The keys that it does not allow. */
  extra: Shape;
}

export const at = (place: string, key: string) => (place ? `${place}.${key}` : key);

/** With `hasAllEvents`, a new type replaces those that no event had. */
export function widenType(
  schema: Json,
  { types, seenTypes, place }: Needs,
  hasAllEvents: boolean,
): string[] {
  if (!("type" in schema)) return [];
  const old = listOf(schema.type);
  const lacking = Array.from(types).filter(
    (type) => !old.some((name) => TYPES.get(name)?.includes(type)),
  );
  if (!lacking.length) return [];
  const added = lacking.map((type) => TYPE_NAMES.get(type)).sort();
  const isReplaced = (name: unknown) =>
    hasAllEvents &&
    name !== "null" &&
    lacking.some((type) => type !== "null") &&
    !TYPES.get(name)?.some((type) => seenTypes.has(type));
  const kept = old
    .filter((name) => !isReplaced(name))
    .map((name) => (name === "integer" && added.includes("number") ? "number" : name));
  const all = Array.from(new Set([...kept, ...added]));
  schema.type = all.length > 1 ? all : all[0];
  return [`"${place}" is now ${all.join(" or ")}, and was ${old.join(" or ")}`];
}

export function dropRequired(schema: Json, { absent, place }: Needs): string[] {
  const required = Array.isArray(schema.required) ? (schema.required as string[]) : [];
  const dropped = required.filter((name) => absent.has(name));
  // Draft 4 allows no empty list.
  if (dropped.length && dropped.length === required.length) delete schema.required;
  else if (dropped.length) schema.required = required.filter((name) => !absent.has(name));
  return dropped.map((name) => `"${at(place, name)}" is no longer required`);
}

export function addKeys(schemas: Json[], { extra, place }: Needs, mayRequire: boolean): string[] {
  const { properties, required, additionalProperties: rest } = schemaOfShape(extra, {});
  const changes: string[] = [];
  for (const schema of schemas.filter((each) => each.additionalProperties === false)) {
    const added = Object.entries(recordIn(properties)).filter(
      ([key]) => !Object.hasOwn(recordIn(schema.properties), key),
    );
    if (added.length)
      schema.properties = { ...recordIn(schema.properties), ...Object.fromEntries(added) };
    for (const [key, { type = "any type" }] of added as [string, Json][]) {
      const isRequired = mayRequire && listOf(required ?? []).includes(key);
      if (isRequired) schema.required = [...listOf(schema.required ?? []), key];
      changes.push(
        `"${at(place, key)}" is new, as ${isRequired ? "required" : "optional"} ${listOf(type).join(" or ")}`,
      );
    }
    if (!isRecord(rest)) continue;
    schema.additionalProperties = rest;
    changes.push(
      `${place ? `"${place}"` : "the event"} is now open, since its new keys look like data`,
    );
  }
  return changes;
}
