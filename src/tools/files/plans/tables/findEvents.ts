// Finds the events in JSON or YAML that was written by hand, and may group them by feature.
import { hasAny, isRecord, recordIn } from "../../../../support/json.js";
import { isContainer } from "../../../../support/typeOf.js";
import { InputError } from "../../../InputError.js";
import { parseType } from "./cells/parseType.js";

export type Named = [name: unknown, value: unknown];

export const EVENT_KEYS = ["properties", "parameters", "params", "props"];
const MAX_DEPTH = 5;

/** A list of objects with a name, a list of names, or a map from names. */
export function namedItems(items: unknown): Named[] {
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

const isEvent = (value: unknown) =>
  hasAny(value, ...EVENT_KEYS, "rules", "jsonSchema", "trigger", "when", "status") ||
  (typeof recordIn(value).description === "string" && !hasAny(value, "type"));

/** Such as `method: string`, or `{ name: method, type: string }`. */
const isProperty = ([, value]: Named) => {
  const type = isRecord(value) ? value.type : value;
  return typeof type === "string" && !!parseType(type);
};

/** The events in a list or a map, whose items may also be groups of events. */
export function eventsIn(listed: unknown, path: string, depth = 0): Named[] {
  return namedItems(listed).flatMap(([name, value]): Named[] => {
    const parts = namedItems(value);
    if (depth > MAX_DEPTH) return [[name, value]];
    if (hasAny(value, "events")) return eventsIn(recordIn(value).events, path, depth + 1);
    if (isEvent(value) || !parts.length || hasAny(value, "name", "event", "event_name"))
      return [[name, value]];
    if (parts.some(([, part]) => isEvent(part) || Array.isArray(part)) && !parts.some(isProperty))
      return eventsIn(value, path, depth + 1);
    if (parts.some(isProperty)) return [[name, { properties: value }]];
    if (!Array.isArray(value)) return [[name, value]];
    // A feature's name is usually one word, and an event's has several.
    const hasWords = (text: unknown) => /[a-z][ _.:A-Z]/.test(String(text));
    if (!hasWords(name) && parts.every(([part]) => hasWords(part)))
      return eventsIn(value, path, depth + 1);
    if (hasWords(name) && !parts.every(([part]) => /(ed|_view|_click)$/.test(String(part))))
      return [[name, { properties: value }]];
    throw new InputError(
      `${path}: the list under "${String(name)}" could be of events or of properties. Put it under "events" or "properties".`,
    );
  });
}

/** For a file without `events` at its top. It takes only what is plainly a group of events. */
export function eventsInGroups(file: unknown, path: string, depth = 0): Named[] {
  return namedItems(file).flatMap(([name, value]): Named[] => {
    if (depth > MAX_DEPTH || !isContainer(value)) return [];
    if (hasAny(value, "events")) return eventsIn(recordIn(value).events, path);
    const items = namedItems(value);
    const isGroup = items.some(
      ([, each]) => hasAny(each, ...EVENT_KEYS) && !hasAny(each, "type", "$schema"),
    );
    return isGroup && !/prop|param|trait|def/i.test(String(name))
      ? items
      : eventsInGroups(value, path, depth + 1);
  });
}
