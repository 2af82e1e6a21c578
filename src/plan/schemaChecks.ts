import { ucs2length } from "@cfworker/json-schema";
import { compileMatcher } from "../validation/patterns/compilePattern.js";
import { isRecord, type Json } from "../support/json.js";
import { asText, numberOf, toJson } from "../validation/rules.js";
import type { Check, Warn } from "../validation/rules.js";
import type { ViolationCode } from "../support/violation.js";
import { attempt } from "../support/safely.js";
import { typeOf } from "../support/typeOf.js";
import { formatNamed } from "./formats.js";

/** Returns `undefined` if the keyword's value is malformed or unknown. */
type CheckMaker = (limit: unknown, schema: Json, warn: Warn) => Check | undefined;

/** As a share of the result: 19.99 / 0.01 is not quite 1999. */
const ROUNDING_ERROR = 2 * Number.EPSILON;

const sentKeys = (object: Json) => Object.keys(object).filter((key) => object[key] !== undefined);

/** Equal for equal JSON values, whatever the order of their keys. */
function canonical(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(canonical).join()}]`;
  if (!isRecord(value))
    return typeof value === "string" ? JSON.stringify(value) : String(value ?? null);
  const keys = sentKeys(value).sort();
  return `{${keys.map((key) => `${canonical(key)}:${canonical(value[key])}`).join()}}`;
}

// As in JSON Schema, a limit does not apply to a value of another type.
const lengthOf = (value: unknown) => (typeof value === "string" ? ucs2length(value) : undefined);
const itemsOf = (value: unknown) => (Array.isArray(value) ? value.length : undefined);
const keysOf = (value: unknown) => (isRecord(value) ? sentKeys(value).length : undefined);

/** A whole number may arrive as a float from an SDK in another language. */
const typesOf = (values: unknown[]) =>
  Array.from(
    new Set(
      values
        .map(typeOf)
        .join()
        .replace(/int|float/g, "float,int")
        .split(","),
    ),
  );

function bound(side: "min" | "max", isExclusive: boolean, limit: unknown): Check | undefined {
  if (typeof limit !== "number") return undefined;
  const isMin = side === "min";
  const words = isExclusive ? ["above", "below"] : ["at least", "at most"];
  return {
    code: isMin ? "ValueBelowMin" : "ValueAboveMax",
    expectation: `be ${words[isMin ? 0 : 1]} ${limit}`,
    passes(value) {
      const number = numberOf(value);
      if (number === undefined) return true;
      return number === limit ? !isExclusive : isMin ? number > limit : number < limit;
    },
    hosted: isMin ? ["minmax", `${limit},`] : ["minmax", `,${limit}`],
  };
}

function size(code: ViolationCode, measure: typeof itemsOf, one: string, many: string): CheckMaker {
  const isMin = /Short|Few/.test(code);
  return (limit) => {
    if (typeof limit !== "number") return undefined;
    return {
      code,
      expectation: `have at ${isMin ? "least" : "most"} ${limit} ${limit === 1 ? one : many}`,
      passes: (value) =>
        isMin ? (measure(value) ?? limit) >= limit : (measure(value) ?? limit) <= limit,
    };
  };
}

/** JSON Schema's keywords for values. */
const CHECK_MAKERS: Record<string, CheckMaker> = {
  const(pinned) {
    const expected = canonical(pinned);
    return {
      code: "PinnedValueMismatch",
      expectation: `be ${toJson(pinned)}`,
      passes: (value) => canonical(value) === expected,
      types: typesOf([pinned]),
      hosted: ["p", asText(pinned)],
    };
  },
  enum(list) {
    if (!Array.isArray(list)) return undefined;
    const allowed = new Set(list.map(canonical));
    return {
      code: "NotInAllowedValues",
      expectation: `be one of ${toJson(list)}`,
      passes: (value) => allowed.has(canonical(value)),
      types: typesOf(list),
      hosted: ["v", toJson(list.map(asText))],
    };
  },
  pattern(source, _, warn) {
    if (typeof source !== "string") return undefined;
    const matches = compileMatcher(source, warn);
    return {
      code: "RegexMismatch",
      expectation: `match /${source}/`,
      passes: (value) => typeof value !== "string" || matches(value),
      hosted: ["rx", source],
    };
  },
  format(name) {
    const test = formatNamed(name);
    return (
      test && {
        code: "FormatMismatch",
        expectation: `have the format ${name}`,
        // On megabytes of text, an engine can run out of stack.
        passes: (value) => typeof value !== "string" || attempt(() => test(value)),
      }
    );
  },
  multipleOf(multipleOf) {
    if (typeof multipleOf !== "number" || !(multipleOf > 0)) return undefined;
    // The library has this only within its whole validator, which every dev page would then load.
    const isMultiple = (number: number) => {
      const times = number / multipleOf;
      return Math.abs(times - Math.round(times)) <= ROUNDING_ERROR * Math.abs(times);
    };
    return {
      code: "NotMultipleOf",
      expectation: `be a multiple of ${multipleOf}`,
      passes: (value) => !/int|float/.test(typeOf(value)) || isMultiple(Number(value)),
    };
  },
  // The library compares every pair, which takes seconds on a long list.
  uniqueItems: (isUnique) => ({
    code: "DuplicateItems",
    expectation: "have no item twice",
    passes: (value) =>
      !isUnique || !Array.isArray(value) || new Set(value.map(canonical)).size === value.length,
  }),
  // In draft 4, which Iglu uses, the exclusive forms are flags on these two.
  minimum: (limit, schema) => bound("min", schema.exclusiveMinimum === true, limit),
  maximum: (limit, schema) => bound("max", schema.exclusiveMaximum === true, limit),
  exclusiveMinimum: (limit) => bound("min", true, limit),
  exclusiveMaximum: (limit) => bound("max", true, limit),
  minLength: size("TooShort", lengthOf, "character", "characters"),
  maxLength: size("TooLong", lengthOf, "character", "characters"),
  minItems: size("TooFewItems", itemsOf, "item", "items"),
  maxItems: size("TooManyItems", itemsOf, "item", "items"),
  minProperties: size("TooFewProperties", keysOf, "property", "properties"),
  maxProperties: size("TooManyProperties", keysOf, "property", "properties"),
};

export const checkMakers = new Map(Object.entries(CHECK_MAKERS));
