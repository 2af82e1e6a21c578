import { recordIn, type Json } from "../support/json.js";
import { ignore } from "../support/safely.js";
import { didYouMean } from "../validation/nearMiss.js";
import { listOf } from "./compileParts.js";
import { STRUCTURE, TYPES } from "./keywords.js";
import { checkMakers } from "./schemaChecks.js";

/** The words that other languages for schemas have for a rule. */
const SYNONYMS = new Map(
  Object.entries({
    min: "minimum",
    max: "maximum",
    regex: "pattern",
    values: "enum",
    allowedValues: "enum",
    allowed_values: "enum",
    ref: "$ref",
  }),
);

const KEYWORDS = new Map<string, unknown>([...STRUCTURE, ...checkMakers, ["type", 0], ["$ref", 0]]);
/** A word of this length is not so like a keyword by chance. */
const UNMISTAKABLE_LENGTH = 7;

function suits(keyword: string, value: unknown, schema: Json): boolean {
  if (keyword === "type") return listOf(value).every((name) => TYPES.has(name));
  if (keyword === "$ref") return typeof value === "string" && value[0] === "#";
  return !!(STRUCTURE.get(keyword)?.(value) ?? checkMakers.get(keyword)!(value, schema, ignore));
}

/** The keyword that an unknown key was meant to be. Other keys, such as `labels`, are a vendor's own. */
export function keywordMeantBy(key: string, schema: Json): string | undefined {
  // Any value suits `const`, and `cost` is an ordinary word.
  if (/^(x-|cost$|__)/.test(key)) return undefined;
  const keyword = SYNONYMS.get(key) ?? /"(.*)"/.exec(didYouMean(key, KEYWORDS))?.[1];
  if (!keyword || keyword in schema) return undefined;
  const isSure = key.length >= UNMISTAKABLE_LENGTH && !SYNONYMS.has(key);
  return isSure || suits(keyword, schema[key], schema) ? keyword : undefined;
}

/** These are rules in draft 3, or in the extensions of ajv. */
const OTHER_RULE =
  /^(format(Exclusive)?M(in|ax)imum|divisibleBy|disallow|extends|patternRequired|uniqueItemProperties|allRequired)$/;
const NO_SCHEMA = /^(x-|\$|definitions$|default$|example|contentSchema$)/;

/** Whether an unknown key is plainly a rule, such as a property's schema outside `properties`. */
export function isUnknownRule(key: string, schema: Json): boolean {
  const isProperty = !!schema.properties && TYPES.has(recordIn(schema[key]).type ?? 0);
  return (
    OTHER_RULE.test(key) ||
    (key === "optional" && schema[key] === false) ||
    (isProperty && !NO_SCHEMA.test(key))
  );
}
