import type { Json } from "../../support/json.js";
import { ENTITIES } from "../../validation/rules.js";
import { Withheld } from "../../validation/Withheld.js";
import { findDataKeys } from "./dataKeys.js";
import { BLANK, MAX_FIELDS, Shape } from "./Shape.js";

/** JSON Schema's name for each of the schema's types. Their order settles a tie. */
export const JSON_TYPES = new Map(
  Object.entries({
    int: "number",
    float: "number",
    boolean: "boolean",
    string: "string",
    object: "object",
    list: "array",
  }),
);
const KIND_ORDER = Array.from(new Set(JSON_TYPES.values()));

export interface Conflict {
  propertyName: string;
  kept: string[];
  /** How often each other type came. */
  others: [type: string, count: number][];
}

/** What someone who reviews the drafted schema needs to know. */
export interface Remarks {
  onConflict?(conflict: Conflict): void;
  /** `limit` is set where the object's keys may be names, and were too many. */
  onOpen?(place: string, limit?: number): void;
}

export const byKey = <T>([a]: [string, T], [b]: [string, T]) => (a < b ? -1 : 1);

function totalOf(shape: Shape, type: string): number {
  return Array.from(shape.types.values()).reduce((sum, counts) => sum + (counts.get(type) ?? 0), 0);
}

/** For each source, how often each kind of value arrived, with the most common first. */
function kindsBySource(shape: Shape): [string, number][][] {
  // An item without children may be an object or a list. It is assumed to be like the other items.
  const emptyKind = totalOf(shape, "list") > totalOf(shape, "object") ? "array" : "object";
  return Array.from(shape.types.values(), (counts) => {
    const kinds = new Map(KIND_ORDER.map((kind) => [kind, 0]));
    counts.forEach((count, type) => {
      const kind = type === Withheld.EMPTY ? emptyKind : JSON_TYPES.get(type);
      if (kind) kinds.set(kind, kinds.get(kind)! + count);
    });
    return Array.from(kinds)
      .filter(([, count]) => count)
      .sort((a, b) => b[1] - a[1]);
  });
}

/** Whether some value had a type that JSON Schema has no name for. */
function hasUnnamedType({ types }: Shape): boolean {
  const isNamed = (type: string) =>
    JSON_TYPES.has(type) || ["null", BLANK, Withheld.EMPTY].includes(type);
  return Array.from(types.values()).some((counts) => !Array.from(counts.keys()).every(isNamed));
}

/** Splits an object's keys into the names to list, and one shape for all the rest. */
function splitKeys(shape: Shape, event: Shape): { named: [string, Shape][]; rest?: Shape } {
  const isTopLevel = shape === event;
  const fields = [...(shape.fields ?? []), ...shape.suspects]
    .filter(
      ([key, field]) => field.isWanted && (!isTopLevel || key !== ENTITIES || field.fields?.size),
    )
    .sort(byKey);
  // An object that occurred only once does not show which of its keys repeat.
  const isAlwaysThere = ({ count }: Shape) =>
    count === shape.objects && (count > 1 || count === event.objects);
  const facts = fields
    .filter(([key]) => !shape.suspects.has(key))
    .map(([key, field]) => ({
      key,
      share: field.count / shape.objects,
      kind: Array.from(
        new Set(
          kindsBySource(field)
            .flat()
            .map(([kind]) => kind),
        ),
      )
        .sort()
        .join(),
    }));
  const dataKeys = new Set(findDataKeys(facts, isTopLevel).map(({ key }) => key));
  for (const [key, field] of shape.suspects) {
    if (field.isWanted && !isAlwaysThere(field)) dataKeys.add(key);
  }
  if (!shape.rest?.isWanted && !dataKeys.size) return { named: fields };

  // In an object whose other keys are data, a key counts as a name only if it is always present.
  const isName = ([key, field]: [string, Shape]) =>
    !dataKeys.has(key) && (isTopLevel || isAlwaysThere(field));
  const rest = new Shape().merge(shape.rest ?? new Shape());
  for (const entry of fields) if (!isName(entry)) rest.merge(entry[1]);
  return { named: fields.filter(isName), rest };
}

/**
 * The JSON Schema of an event. Vendors may each have their own type, without a conflict. Without
 * `onConflict`, every type that came is allowed.
 */
export function schemaOfShape(event: Shape, { onConflict, onOpen }: Remarks): Json {
  /** A map's values belong to different keys, so different types do not conflict there. */
  function describe(shape: Shape, place: string, isInMap: boolean): Json {
    const bySource = kindsBySource(shape);
    const winners = bySource.flatMap((kinds) =>
      isInMap || !onConflict ? kinds : kinds.slice(0, 1),
    );
    const kept = KIND_ORDER.filter((kind) => winners.some(([each]) => each === kind));
    if (!kept.length || hasUnnamedType(shape)) return {};

    const countOf = (kind: string) =>
      bySource.flat().reduce((sum, [each, count]) => sum + (each === kind ? count : 0), 0);
    const lost = KIND_ORDER.filter((kind) => !kept.includes(kind) && countOf(kind));
    if (lost.length) {
      onConflict?.({
        propertyName: place,
        kept,
        others: lost.map((kind) => [kind, countOf(kind)]),
      });
    }

    const isNullable =
      totalOf(shape, "null") || (totalOf(shape, BLANK) && !kept.includes("string"));
    const types = [...kept, ...(isNullable ? ["null"] : [])];
    return {
      type: types.length > 1 ? types : types[0],
      ...(kept.includes("array") &&
        shape.items && { items: describe(shape.items, `${place}[]`, isInMap) }),
      ...(kept.includes("object") && shape.objects > 0 && describeKeys(shape, place, isInMap)),
    };
  }

  function describeKeys(shape: Shape, place: string, isInMap: boolean): Json {
    // Trackers and their plugins add entities of their own, so any other may stand beside the app's.
    const isEntities = shape === event.fields?.get(ENTITIES);
    const { named, rest } = isEntities
      ? { named: Array.from(shape.fields ?? []).sort(byKey), rest: undefined }
      : splitKeys(shape, event);
    if (rest) onOpen?.(place, shape.fields ? undefined : MAX_FIELDS);
    const prefix = shape === event ? "" : `${place}.`;
    const objects = shape.objects + totalOf(shape, Withheld.EMPTY);
    const required = named.filter(([, field]) => field.count === objects).map(([key]) => key);
    const properties = named.map(([key, field]) => [key, describe(field, prefix + key, isInMap)]);
    return {
      ...((!rest || named.length > 0) && { properties: Object.fromEntries(properties) }),
      ...(required.length > 0 && { required }),
      ...(!isEntities && {
        additionalProperties: rest ? describe(rest, `${prefix}*`, true) : false,
      }),
    };
  }

  return describe(event, "", false);
}
