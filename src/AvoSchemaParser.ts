import type { EventProperty } from "./types.js";

/** Deeper than any real event, and far from the engine's stack limit. */
const MAX_DEPTH = 32;
/** Bounds the time that a huge or heavily shared object can take from the page. */
const MAX_VALUES = 10_000;

export type Values = Record<string, unknown>;

export interface ParsedEvent {
  schema: EventProperty[];
  /**
   * The properties as they were during the call; absent for a ready schema. Objects are copied
   * without a prototype, which tells them from those that are never opened, such as a Date.
   */
  values?: Values;
  /** The limit that cut the event short, in words. */
  limit?: string;
}

/** The schema's name for the type of a value. */
export function typeOf(value: unknown): string {
  const type = typeof value;
  if (value == null) return "null";
  if (type === "string" || type === "boolean") return type;
  if (type === "number") return (value as number) % 1 === 0 ? "int" : "float";
  if (type === "bigint") return "int";
  if (type === "object") return Array.isArray(value) ? "list" : "object";
  return "unknown";
}

/** Reads each value once, for both the schema and a copy that the caller cannot change. */
export function parseEvent(
  properties: unknown,
): Required<Omit<ParsedEvent, "limit">> & ParsedEvent {
  const ancestors: Values[] = [];
  let count = 0;
  let limit: string | undefined;

  /** The children of an object or list. Its values are copied to `copy`. */
  function childrenOf(source: Values, copy: Values): unknown[] {
    const children: unknown[] = [];
    if (ancestors.indexOf(source) >= 0) return children;
    const keys = Array.isArray(source) ? undefined : Object.keys(source);
    const length = (keys || source).length as number;
    const depth = ancestors.push(source);
    for (let i = 0; i < length; i++) {
      if (depth > MAX_DEPTH || (++count > MAX_VALUES && depth > 1)) {
        limit = depth > MAX_DEPTH ? MAX_DEPTH + " levels" : MAX_VALUES + " values";
        break;
      }
      const property = describe(source, (keys ? keys[i] : i) as string, copy);
      const item: unknown = property.children || property.propertyType;
      if (keys) children.push(property);
      else if (property.children || children.indexOf(item) < 0) children.push(item);
    }
    ancestors.pop();
    return children;
  }

  function describe(source: Values, propertyName: string, copy: Values): EventProperty {
    try {
      const value = (copy[propertyName] = source[propertyName]) as Values;
      const propertyType = typeOf(value);
      const isList = propertyType === "list";
      if (!isList && propertyType !== "object") return { propertyName, propertyType };
      const children =
        isList || isOpened(value)
          ? childrenOf(value, (copy[propertyName] = isList ? [] : Object.create(null)))
          : [];
      return { propertyName, propertyType, children };
    } catch {
      // Any function will do as the copy: its type is "unknown" too.
      copy[propertyName] = typeOf;
      return { propertyName, propertyType: "unknown" };
    }
  }

  const values = Object.create(null) as Values;
  const schema = isOpened(properties) ? (childrenOf(properties, values) as EventProperty[]) : [];
  return { schema, values, limit };
}

/** Plain objects, class instances and errors. Unlike instanceof, the tag holds across frames. */
function isOpened(value: unknown): value is Values {
  const tag = Object.prototype.toString.call(value);
  return tag === "[object Object]" || tag === "[object Error]";
}
