import { parseEvent } from "../../../AvoSchemaParser.js";
import { isRecord } from "../../../support/json.js";
import type { EventProperty, Values } from "../../../support/types.js";
import { Withheld } from "../../../validation/Withheld.js";
import { InputError } from "../../InputError.js";
import { attempt } from "../../../support/safely.js";
import { isContainer, typeOf } from "../../../support/typeOf.js";
import { itemTypesOf, plainType, type Dialect } from "./dialect.js";

/** Twice what the SDK sends, and far from the stack's limit. */
const MAX_DEPTH = 64;

/** Returns the JSON of an encrypted value, or `undefined` if it cannot be decrypted. */
export type Reveal = (encrypted: string) => string | undefined;

type HasFailed = Withheld["hasFailed"];

function readIds({ failedEventIds, passedEventIds }: EventProperty): HasFailed {
  if (Array.isArray(failedEventIds)) return (id) => failedEventIds.includes(id);
  if (Array.isArray(passedEventIds)) return (id) => !passedEventIds.includes(id);
  return undefined;
}

function asProperty(item: unknown): EventProperty {
  const property = item as EventProperty | null;
  if (typeof property?.propertyName === "string" && typeof property.propertyType === "string")
    return property;
  throw new InputError('each of "eventProperties" needs a "propertyName" and a "propertyType"');
}

function deeper(depth: number): number {
  if (depth >= MAX_DEPTH)
    throw new InputError(`"eventProperties" is over ${MAX_DEPTH} levels deep`);
  return depth + 1;
}

/** The decrypted value, if it has the schema's type. NaN does not, as it decrypts to null. */
function decrypted(encrypted: string, type: string, reveal: Reveal): unknown {
  const json = reveal(encrypted);
  const value = json === undefined ? undefined : attempt((): unknown => JSON.parse(json));
  const actual = typeOf(value);
  const fits = actual === type || type === Withheld.ANY || (type === "float" && actual === "int");
  if (!fits || !isContainer(value)) return fits ? value : undefined;
  // Some SDKs encrypt an object whole.
  const { values, limit } = parseEvent({ value });
  return limit ? undefined : values.value;
}

/** Makes values from a schema. Those that cannot be decrypted become `Withheld`. */
export function valuesOfSchema(
  schema: unknown[],
  dialect: Dialect,
  reveal: Reveal | undefined,
): Values {
  function objectOf(properties: unknown[], depth: number): Values {
    const object = Object.create(null) as Values;
    for (const item of properties) {
      const property = asProperty(item);
      object[property.propertyName] = valueOf(property, depth);
    }
    return object;
  }

  /** For a value of which only the type's name is known. */
  function named(type: string, hasFailed: HasFailed, depth: number): unknown {
    const itemTypes = type.startsWith("list") && itemTypesOf(type);
    if (!itemTypes) return new Withheld(plainType(type, dialect), hasFailed);
    return itemTypes.map((each) => named(each, hasFailed, deeper(depth)));
  }

  function listOf(children: unknown[], hasFailed: HasFailed, depth: number): unknown[] {
    return children.map((child, index) => {
      if (typeof child === "string") return named(child, hasFailed, depth);
      if (!Array.isArray(child)) {
        // Go names each item by its index.
        const property = asProperty(child);
        return property.propertyName === String(index)
          ? valueOf(property, depth)
          : objectOf([child], deeper(depth));
      }
      // An empty object and an empty list look alike in a schema.
      if (!child.length) return new Withheld(Withheld.EMPTY);
      return child.some(isRecord)
        ? objectOf(child, deeper(depth))
        : listOf(child, hasFailed, deeper(depth));
    });
  }

  function valueOf(property: EventProperty, depth: number): unknown {
    const { propertyType, children, encryptedPropertyValue: encrypted } = property;
    const type = plainType(propertyType, dialect);
    const isEncrypted = typeof encrypted === "string";
    // `null` gets a ciphertext and `undefined` does not, which distinguishes them.
    if (type === "null" && isEncrypted) return null;
    const value = isEncrypted && reveal ? decrypted(encrypted, type, reveal) : undefined;
    if (value !== undefined) return value;

    const hasFailed = dialect.trustsIds ? readIds(property) : undefined;
    // If there is a ciphertext or a typed list, empty children carry no information.
    const hasChildren =
      Array.isArray(children) && (children.length > 0 || (!isEncrypted && type === propertyType));
    if (hasChildren && type === "list") return listOf(children, hasFailed, deeper(depth));
    if (hasChildren && type === "object") return objectOf(children, deeper(depth));
    return named(propertyType, hasFailed, depth);
  }

  return objectOf(schema, 0);
}
