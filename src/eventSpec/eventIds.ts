import { describedItems } from "../support/describedItems.js";
import type { EventProperty, Values } from "../support/types.js";
import type { ListChild } from "../support/types.js";
import type { Outcome } from "../validation/EventValidator.js";
import { breaksValueRule, type RawViolation, type Path } from "../validation/walk.js";

type Ids = Required<Pick<EventProperty, "failedEventIds" | "passedEventIds">>;

const keyOf = (id: string, place: Path) =>
  [id, ...place].map((step) => JSON.stringify(step)).join();

/** Returns a function that splits the ids by whether they have a violation at a given path. */
function indexIds(
  outcomes: Outcome[],
  placeOf: (violation: RawViolation) => Path | undefined,
): (place: Path) => Ids {
  const failed = new Set<string>();
  for (const { candidate, violations } of outcomes) {
    for (const violation of violations) failed.add(keyOf(candidate.id, placeOf(violation) ?? []));
  }
  const ids = Array.from(new Set(outcomes.map((outcome) => outcome.candidate.id)));
  return (place) => {
    const hasFailed = (id: string) => failed.has(keyOf(id, place));
    return {
      failedEventIds: ids.filter(hasFailed),
      passedEventIds: ids.filter((id) => !hasFailed(id)),
    };
  };
}

/**
 * For the track call's result: both lists on each top-level property, counting any violation inside
 * it.
 */
export function withAllIds(schema: EventProperty[], outcomes: Outcome[]): EventProperty[] {
  const idsAt = indexIds(outcomes, (violation) => violation.path.slice(0, 1));
  return schema.map((property) => ({ ...property, ...idsAt([property.propertyName]) }));
}

/** A list's primitive items have no entry in the schema, so their violations belong to the list. */
function owningProperty(path: Path): Path {
  return typeof path[path.length - 1] === "number" ? owningProperty(path.slice(0, -1)) : path;
}

/**
 * For the request: the shorter of the two lists, for value rules only, on top-level properties and
 * their children.
 */
export function withWireIds(
  schema: EventProperty[],
  values: Values,
  outcomes: Outcome[],
): EventProperty[] {
  const idsAt = indexIds(outcomes, (violation) =>
    breaksValueRule(violation) ? owningProperty(violation.path) : undefined,
  );

  function annotate(property: EventProperty, parent: Path): EventProperty {
    const { failedEventIds, passedEventIds } = idsAt([...parent, property.propertyName]);
    if (passedEventIds.length && passedEventIds.length < failedEventIds.length) {
      return { ...property, passedEventIds };
    }
    return failedEventIds.length ? { ...property, failedEventIds } : { ...property };
  }

  function annotateItems(name: string, children: ListChild[]): ListChild[] {
    const items = values[name] as unknown[];
    const indexes = describedItems(items);
    return children.map((child) => {
      if (typeof child === "string") return child;
      const index = indexes.shift()!;
      if (Array.isArray(items[index])) return child;
      return (child as EventProperty[]).map((property) => annotate(property, [name, index]));
    });
  }

  return schema.map((property) => {
    const { propertyName: name, propertyType: type } = property;
    const result = annotate(property, []);
    if (type === "list") result.children = annotateItems(name, property.children as ListChild[]);
    if (type === "object") {
      result.children = (property.children as EventProperty[]).map((child) =>
        annotate(child, [name]),
      );
    }
    return result;
  });
}
