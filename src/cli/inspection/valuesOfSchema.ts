import { attempt } from "../../safely.js";
import type { Values } from "../../AvoSchemaParser.js";
import { typeOf } from "../../typeOf.js";
import { Withheld } from "../../eventSpec/findFaults.js";
import { isRecord } from "../../eventSpec/rules.js";
import type { EventProperty } from "../../types.js";
import { InputError } from "../InputError.js";

/** Twice what the SDK sends, and far from the stack's limit. */
const MAX_DEPTH = 64;

/** Gives the JSON of an encrypted value, or nothing if it cannot be had. */
export type Reveal = (encrypted: string) => string | undefined;

type HasFailed = Withheld["hasFailed"];

function readIds({ failedEventIds, passedEventIds }: EventProperty): HasFailed {
  if (Array.isArray(failedEventIds)) return (id) => failedEventIds.includes(id);
  if (Array.isArray(passedEventIds)) return (id) => !passedEventIds.includes(id);
  return undefined;
}

/** Other platforms' SDKs write `list(string)`, `list<int>`, `bool` or `double`. */
function plainType(type: string): string {
  return type.startsWith("list")
    ? "list"
    : type === "bool"
      ? "boolean"
      : type === "double"
        ? "float"
        : type;
}

const isProperty = (item: unknown) => isRecord(item);

/** Values for the validator from a wire schema: decrypted where possible, else withheld. */
export function valuesOfSchema(schema: unknown[], reveal: Reveal | undefined): Values {
  function objectOf(properties: unknown[], depth: number): Values {
    const object = Object.create(null) as Values;
    for (const item of properties) {
      const property = item as EventProperty | null;
      if (typeof property?.propertyName !== "string" || typeof property.propertyType !== "string") {
        throw new InputError(
          'each of "eventProperties" needs a "propertyName" and a "propertyType"',
        );
      }
      object[property.propertyName] = valueOf(property, depth);
    }
    return object;
  }

  function listOf(children: unknown[], hasFailed: HasFailed, depth: number): unknown[] {
    checkDepth(depth);
    return children.map((child) => {
      if (typeof child === "string") return new Withheld(plainType(child), hasFailed);
      if (!Array.isArray(child)) return objectOf([child], depth + 1);
      // An empty object and an empty list look alike in a schema.
      if (!child.length) return new Withheld(Withheld.EMPTY);
      return child.some(isProperty)
        ? objectOf(child, depth + 1)
        : listOf(child, hasFailed, depth + 1);
    });
  }

  function valueOf(property: EventProperty, depth: number): unknown {
    const type = plainType(property.propertyType);
    const { children, encryptedPropertyValue: encrypted } = property;
    if (type === "null") return null;
    if (Array.isArray(children) && type === "list")
      return listOf(children, readIds(property), depth + 1);
    if (Array.isArray(children) && type === "object")
      return objectOf(children, checkDepth(depth + 1));

    const json = reveal && typeof encrypted === "string" ? reveal(encrypted) : undefined;
    const value = json === undefined ? null : attempt((): unknown => JSON.parse(json));
    // NaN comes back as null, and other SDKs encrypt whole objects.
    const isUsable = value != null && typeof value !== "object";
    return isUsable && (typeOf(value) === type || type === "float")
      ? value
      : new Withheld(type, readIds(property));
  }

  return objectOf(schema, 0);
}

function checkDepth(depth: number): number {
  if (depth > MAX_DEPTH) throw new InputError(`"eventProperties" is over ${MAX_DEPTH} levels deep`);
  return depth;
}
