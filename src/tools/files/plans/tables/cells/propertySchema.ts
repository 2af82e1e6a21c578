// Turns what a table says about one property into JSON Schema. What it does not say is not a rule.
import { FORMATS } from "../../../../../plan/formats.js";
import type { Json } from "../../../../../support/json.js";
import { attempt } from "../../../../../support/safely.js";
import type { Warn } from "../../../../../validation/rules.js";
import { parseYesNo, plainText, saysNothing, startsWithRequired, unquote } from "./cellText.js";
import type { Column } from "./columns.js";
import { parseNote } from "./parseNote.js";
import { parseValues, typedValues } from "./parseValues.js";
import { parseType, type ParsedType } from "./parseType.js";

/** The cells of one row, as they were written. */
export type Cells = Partial<Record<Column, string>>;

export interface Property {
  schema: Json;
  isRequired: boolean;
  /** Set if its row is for only some platforms. */
  platform?: string;
}

export const rulesOf = ({ schema, isRequired }: Property) => ({
  ...schema,
  description: "",
  isRequired,
});

export const hasRules = ({ schema, isRequired }: Property) =>
  isRequired || Object.keys(schema).some((key) => key !== "description");

const ONLY_LIMITS = /^(>=|≥|min)[^,|/]*(, ?(<=|≤|max)[^,|/]*)?$|^[^,|/]+$/i;

function schemaOfType({ types, items }: ParsedType): Json {
  const kept = types.filter((type) => type !== "integer" || !types.includes("number"));
  const hasType = kept.some((type) => type !== "null");
  return {
    ...(hasType && { type: kept.length > 1 ? kept : kept[0] }),
    ...(items?.types.length && { items: schemaOfType(items) }),
  };
}

function parsePattern(cell: string, warn: Warn): string | undefined {
  const pattern = cell
    .trim()
    .replace(/^`([^]*)`$/, "$1")
    .replace(/^\/(\^[^]*|[^]*\$)\/$/, "$1");
  if (/^([-–—]|n\/a|none)?$/i.test(pattern)) return undefined;
  // JSON Schema has no flags.
  if (!/^\/\^.*\/[a-z]+$/.test(pattern) && attempt(() => new RegExp(pattern))) return pattern;
  warn(`"${pattern}" is not a valid pattern`, true);
  return undefined;
}

/** Reads `1,500.5`, `1.500,5` and `1 500`. A count has no decimals, so its mark separates thousands. */
function parseLimit(cell: string, isCount: boolean, warn: Warn): number | undefined {
  const text = cell.replace(/(?<=\d)[ '’\u202f](?=\d{3})/g, "").replace("−", "-");
  if (/^(no (limit|min|max)\w*|unlimited|any|tbd)$/i.test(text)) return undefined;
  if (!isCount && /^-?[1-9]\d{0,2}[.,]\d{3}$/.test(text))
    return void warn(
      `"${cell}" is ambiguous, since its mark may begin decimals or separate thousands`,
      true,
    );
  const mark = /^-?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?$/.exec(text)?.[1];
  const number = Number((mark ? text.replaceAll(mark, "") : text).replace(",", "."));
  if (isCount ? Number.isInteger(number) && number >= 0 : Number.isFinite(number)) return number;
  return void warn(`the limit "${cell}" is not a plain number`, true);
}

/** `values` replaces the cell of that name, for a form that has a real list. */
export function propertyOf(given: Cells, warn: Warn, values?: unknown[]): Property {
  const cells = { ...given };
  const has = (column: Column) => !!cells[column] && !saysNothing(cells[column]);
  const textOf = (column: Column) => plainText(cells[column] ?? "");
  function isYes(column: Column): boolean {
    const answer = parseYesNo(textOf(column));
    if (answer === undefined) warn(`"${textOf(column)}" is neither yes nor no`, true);
    return !!answer;
  }
  function limits(...columns: Column[]): Json {
    const entries = columns.filter(has).flatMap((column) => {
      const keyword = measureOf(column);
      const limit = parseLimit(textOf(column), !/imum$/.test(keyword), warn);
      return limit === undefined ? [] : [[keyword, limit]];
    });
    return Object.fromEntries(entries) as Json;
  }

  let type = has("type") ? parseType(textOf("type")) : { types: [] };
  if (!type)
    warn(
      `the type "${textOf("type")}" is not known. Write one such as "string", "number" or "any"`,
      true,
    );
  type ??= { types: [] };
  // For a number, allowed values such as `>= 0` or `1-5` are limits. Among other values they are labels.
  const isRange = /^(integer|number)$/.test(type.types[0]) && ONLY_LIMITS.test(textOf("values"));
  const range = isRange ? parseNote(textOf("values"), type.types[0]) : {};
  if (range.minimum ?? range.maximum) delete cells.values;
  for (const column of ["minimum", "maximum"] as const)
    if (!has(column)) cells[column] = range[column] ?? type[column];
  if (isYes("nullable")) type.types = [...new Set([...type.types, "null"])];
  const isList = isYes("isList") || type.types.includes("array");
  const nullable = type.types.includes("null") ? ["null"] : [];
  // For a list, the rules about values are those of its items.
  const { types, values: literals } = type.types.includes("array")
    ? (type.items ?? { types: [] })
    : type;
  const exact = isYes("isInteger") ? types.map((each) => each.replace("number", "integer")) : types;

  // On a text, Min and Max limit its length. On a list of anything but numbers, they count its items.
  const isNumeric = types.some((each) => /number|integer/.test(each));
  const measure = isNumeric
    ? "imum"
    : isList
      ? "Items"
      : types.includes("string")
        ? "Length"
        : "imum";
  const measureOf = (column: Column) => column.replace("imum", measure);
  const bounds = limits("minimum", "maximum");

  const texts = (has("values") && parseValues(cells.values!, warn)) || literals;
  const pinned = has("pinned") && typedValues([unquote(textOf("pinned"))], exact, warn);
  const allowed = pinned || values || (texts && typedValues(texts, exact, warn));
  const pattern = parsePattern(cells.pattern ?? "", warn);
  const format = has("format") && textOf("format").toLowerCase();
  if (format && !FORMATS.has(format))
    warn(`"${textOf("format")}" is not the name of a format, such as "uuid", so it is not a rule`);
  const value = {
    ...schemaOfType({ types: exact, items: type.items?.items }),
    ...(pinned && pinned.length === 1
      ? { const: pinned[0] }
      : allowed && { enum: [...new Set([...allowed, ...(types.includes("null") ? [null] : [])])] }),
    ...(pattern && { pattern }),
    ...(format && FORMATS.has(format) && { format }),
    ...(measure !== "Items" && bounds),
    ...limits("minLength", "maxLength"),
  };
  const list = {
    ...schemaOfType({ types: type.types.includes("array") ? type.types : ["array", ...nullable] }),
    ...(Object.keys(value).length > 0 && { items: value }),
    ...(measure === "Items" && bounds),
    ...limits("minItems", "maxItems"),
    ...(isYes("uniqueItems") && { uniqueItems: true }),
  };
  const description = textOf("propertyDescription") || textOf("description");
  return {
    schema: { ...(isList ? list : value), ...(description && { description }) },
    isRequired:
      (textOf("required") ? isYes("required") : startsWithRequired(description)) ||
      (has("optional") && parseYesNo(textOf("optional")) === false),
    platform: /^(all|any|both|$)/i.test(textOf("platform")) ? undefined : textOf("platform"),
  };
}
