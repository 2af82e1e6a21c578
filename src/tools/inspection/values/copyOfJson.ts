import { isContainer } from "../../../support/typeOf.js";
import type { Values } from "../../../support/types.js";
import { Withheld } from "../../../validation/Withheld.js";

/** Well within the parser's limits, so that both give the same values. */
const MAX_DEPTH = 16;
const MAX_VALUES = 5000;

/** A prototype without members, which keeps objects on the engine's fast path. */
const NO_MEMBERS = Object.create(null) as object;

/**
 * Makes the same copy of parsed JSON as the schema parser, but faster, because there are no
 * getters, cycles or `toJSON` methods, and no schema to build. Returns `undefined` for a large or
 * deep event.
 */
export function copyOfJson(properties: Values): Values | undefined {
  let room = MAX_VALUES;

  function copy(value: unknown, depth: number): unknown {
    room = depth > MAX_DEPTH ? -1 : room - 1;
    if (room < 0 || !isContainer(value) || value instanceof Withheld) return value;
    if (Array.isArray(value)) return value.map((item) => copy(item, depth + 1));
    const object = Object.create(NO_MEMBERS) as Values;
    for (const key in value) object[key] = copy(value[key], depth + 1);
    return object;
  }

  const values = copy(properties, 0) as Values;
  return room < 0 ? undefined : values;
}
