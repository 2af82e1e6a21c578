// Generated from src/AvoSchemaParser.ts by `npm run sync:lite`. Do not edit.
import { attempt } from "../support/safely.js";
import { isContainer, typeOf } from "../support/typeOf.js";
import type { EventProperty, ParsedEvent, Values } from "../support/types.js";

/** Deeper than any real event, and far from the engine's stack limit. */
const MAX_DEPTH = 32;
/** Bounds the time that a huge or heavily shared object can take from the page. */
const MAX_VALUES = 10_000;

/** Replaces a value that could not be read. Like any function, it has the type "unknown". */
const UNREADABLE = () => {};

/**
 * Whether the value is a plain object, a class instance or an error. Unlike instanceof, the tag
 * also works for objects from other frames.
 */
function isOpened(value: unknown): boolean {
  const tag = Object.prototype.toString.call(value);
  return tag === "[object Object]" || tag === "[object Error]";
}

/**
 * What `JSON.stringify` would send for the value. Prototype.js wrongly gives arrays a `toJSON`, so
 * theirs is ignored.
 */
function asSent(value: unknown, key: string): unknown {
  // Reading any property of another origin's window throws.
  const toJson = typeOf(value) === "object" && attempt(() => (value as Values).toJSON);
  return typeof toJson === "function" ? toJson.call(value, key) : value;
}

/** Reads each value once, for both the schema and a copy that the caller cannot change. */
export function parseEvent(
  properties: unknown,
): ParsedEvent & { values: Values } {
  /** These are the caller's own objects, because a `toJSON` may return a new object each time. */
  const ancestors: unknown[] = [];
  let count = 0;
  let limit: string | undefined;

  /** The children of an object or list. Its values are copied to `copy`. */
  function childrenOf(given: unknown, source: Values, copy: Values): unknown[] {
    const children: unknown[] = [];
    const isList = Array.isArray(source);
    if (ancestors.indexOf(given) >= 0 || !(isList || isOpened(source))) return children;
    const keys = isList ? source : Object.keys(source);
    const length = keys.length;
    const depth = ancestors.push(given);

    for (let i = 0; i < length; i++) {
      // Top-level properties are listed even past the limit.
      if (depth > MAX_DEPTH || (++count > MAX_VALUES && depth > 1)) {
        limit = depth > MAX_DEPTH ? MAX_DEPTH + " levels" : MAX_VALUES + " values";
        break;
      }
      const property = describe(source, isList ? String(i) : keys[i], copy);
      const child: unknown = isList ? property.children || property.propertyType : property;
      // A list names each primitive type once.
      if (typeof child !== "string" || children.indexOf(child) < 0) children.push(child);
    }
    ancestors.pop();
    return children;
  }

  function describe(parent: Values, propertyName: string, parentCopy: Values): EventProperty {
    try {
      const given = parent[propertyName];
      const value = (parentCopy[propertyName] = asSent(given, propertyName));
      const property: EventProperty = { propertyName, propertyType: typeOf(value) };
      if (isContainer(value)) {
        const copy = (parentCopy[propertyName] = Array.isArray(value) ? [] : Object.create(null));
        property.children = childrenOf(given, value, copy);
      }
      return property;
    } catch {
      parentCopy[propertyName] = UNREADABLE;
      return { propertyName, propertyType: "unknown" };
    }
  }

  const values = Object.create(null) as Values;
  const sent = asSent(properties, "");
  const schema = isOpened(sent)
    ? (childrenOf(properties, sent as Values, values) as EventProperty[])
    : [];
  return {
    schema,
    values,
    limit,
  };
}
