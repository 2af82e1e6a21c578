import { compilePattern } from "../eventSpec/patterns/compilePattern.js";
import { asText, isRecord, type Check, type Warn } from "../eventSpec/rules.js";
import type { ViolationCode } from "../eventSpec/violation.js";

type Schema = Record<string, unknown>;
/** Gives nothing if the keyword's value is malformed. */
type CheckMaker = (limit: unknown, schema: Schema, warn: Warn) => Check | undefined;

/** Equal for equal JSON values, whatever the order of their keys. */
function canonical(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(canonical).join()}]`;
  if (!isRecord(value)) return typeof value === "string" ? `"${value}"` : String(value);
  const keys = Object.keys(value).sort();
  return `{${keys.map((key) => `"${key}":${canonical(value[key])}`).join()}}`;
}

// As in JSON Schema, a limit says nothing of a value of another type.
const numberOf = (value: unknown) =>
  typeof value === "number" || typeof value === "bigint" ? Number(value) : undefined;
const lengthOf = (value: unknown) =>
  typeof value === "string" ? Array.from(value).length : undefined;
const countOf = (value: unknown) => (Array.isArray(value) ? value.length : undefined);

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

function size(
  code: ViolationCode,
  measure: typeof countOf,
  isMin: boolean,
  unit: string,
): CheckMaker {
  return (limit) => {
    if (typeof limit !== "number") return undefined;
    return {
      code,
      expectation: `have at ${isMin ? "least" : "most"} ${limit} ${unit}${limit === 1 ? "" : "s"}`,
      passes: (value) =>
        isMin ? (measure(value) ?? limit) >= limit : (measure(value) ?? limit) <= limit,
    };
  };
}

/** JSON Schema's keywords for values. */
export const CHECK_MAKERS: Record<string, CheckMaker> = {
  const(pinned) {
    const expected = canonical(pinned);
    return {
      code: "PinnedValueMismatch",
      expectation: `be ${JSON.stringify(pinned)}`,
      passes: (value) => canonical(value) === expected,
      hosted: ["p", asText(pinned)],
    };
  },
  enum(list) {
    if (!Array.isArray(list)) return undefined;
    const allowed = new Set(list.map(canonical));
    return {
      code: "NotInAllowedValues",
      expectation: `be one of ${JSON.stringify(list)}`,
      passes: (value) => allowed.has(canonical(value)),
      hosted: ["v", JSON.stringify(list.map(asText))],
    };
  },
  pattern(source, _, warn) {
    if (typeof source !== "string") return undefined;
    const matches = compilePattern(source, warn);
    return {
      code: "RegexMismatch",
      expectation: `match /${source}/`,
      passes: (value) => typeof value !== "string" || matches(value),
      hosted: ["rx", source],
    };
  },
  // In draft 4, which Iglu uses, the exclusive forms are flags on these two.
  minimum: (limit, schema) => bound("min", schema.exclusiveMinimum === true, limit),
  maximum: (limit, schema) => bound("max", schema.exclusiveMaximum === true, limit),
  exclusiveMinimum: (limit) => bound("min", true, limit),
  exclusiveMaximum: (limit) => bound("max", true, limit),
  minLength: size("TooShort", lengthOf, true, "character"),
  maxLength: size("TooLong", lengthOf, false, "character"),
  minItems: size("TooFewItems", countOf, true, "item"),
  maxItems: size("TooManyItems", countOf, false, "item"),
};
