// Turns what a table says about one property into JSON Schema. What it does not say is not a rule.
import type { Json } from "../../../../support/json.js";
import { attempt } from "../../../../support/safely.js";
import type { Warn } from "../../../../validation/rules.js";
import {
  codeSpansIn,
  parseYesNo,
  plainText,
  saysNothing,
  splitOutside,
  unquote,
} from "./cellText.js";
import type { Column } from "./columns.js";
import { parseType, type ParsedType } from "./parseType.js";

/** The cells of one row, as they were written. */
export type Cells = Partial<Record<Column, string>>;

export interface Property {
  schema: Json;
  isRequired: boolean;
}

export const rulesOf = ({ schema, isRequired }: Property) => ({
  ...schema,
  description: "",
  isRequired,
});

export const hasRules = ({ schema, isRequired }: Property) =>
  isRequired || Object.keys(schema).some((key) => key !== "description");

/** A cell with one of these describes the values or gives examples, and does not list them all. */
const OPEN_LIST =
  /\b(e\.?g|etc|any \w+|such as|for example)\b|\.\.\.|…|^\d+ ?(-|–|to) ?\d+$|[<>≥≤]/i;
const MAX_WORDS_IN_VALUE = 5;

function schemaOfType({ types, items }: ParsedType): Json {
  const kept = types.filter((type) => type !== "integer" || !types.includes("number"));
  const hasType = kept.some((type) => type !== "null");
  return {
    ...(hasType && { type: kept.length > 1 ? kept : kept[0] }),
    ...(items?.types.length && { items: schemaOfType(items) }),
  };
}

/** A cell has only text, so this gives each value of these types that it may stand for. */
function meaningsOf(text: string, types: string[]): unknown[] {
  const allows = (...names: string[]) =>
    !types.length || names.some((name) => types.includes(name));
  const isNumber = /^-?\d+(\.\d+)?$/.test(text) && allows("number", "integer");
  const isBoolean = /^(true|false)$/i.test(text) && allows("boolean");
  const others = [...(isNumber ? [Number(text)] : []), ...(isBoolean ? [/^t/i.test(text)] : [])];
  return allows("string") || !others.length ? [text, ...others] : others;
}

function parseValues(cell: string, warn: Warn): string[] | undefined {
  const [text, spans] = [plainText(cell), codeSpansIn(cell)];
  const listed =
    spans.length > 1
      ? spans
      : splitOutside(text.replace(/^\[([^]*)\]$/, "$1").replace(/ \/ /g, "|"), /[,;|\n]/);
  const isProse = (value: string) => value.split(" ").length > MAX_WORDS_IN_VALUE;
  const isOneDescription = listed.length === 1 && !spans.length && /^[^"']\S* /.test(listed[0]);
  if (!OPEN_LIST.test(text) && !listed.some(isProse) && !isOneDescription)
    return listed.map(unquote);
  warn(`"${text}" is not a complete list of values, so any value passes`);
  return undefined;
}

function parsePattern(cell: string, warn: Warn): string | undefined {
  const pattern = cell
    .trim()
    .replace(/^`([^]*)`$/, "$1")
    .replace(/^\/(\^[^]*|[^]*\$)\/$/, "$1");
  if (/^([-–—]|n\/a|none)?$/i.test(pattern)) return undefined;
  if (attempt(() => new RegExp(pattern))) return pattern;
  warn(`"${pattern}" is not a valid pattern, so it is not checked`);
  return undefined;
}

/** `values` replaces the cell of that name, for a form that has a real list. */
export function propertyOf(cells: Cells, warn: Warn, values?: unknown[]): Property {
  const has = (column: Column) => !!cells[column] && !saysNothing(cells[column]);
  const textOf = (column: Column) => plainText(cells[column] ?? "");
  function isYes(column: Column): boolean {
    const answer = parseYesNo(textOf(column));
    if (answer === undefined)
      warn(`"${textOf(column)}" is neither yes nor no, so it is not a rule`);
    return !!answer;
  }
  function limits(...columns: Column[]): Json {
    const entries = columns.filter(has).flatMap((column) => {
      // In `1,000`, the comma could be either a decimal mark or a separator of thousands.
      const number = Number(textOf(column).replace(/,(?!\d{3}$)/, "."));
      const isValid = /imum$/.test(column)
        ? Number.isFinite(number)
        : Number.isInteger(number) && number >= 0;
      if (!isValid) warn(`"${textOf(column)}" is not a plain number, so that limit is not checked`);
      return isValid ? [[column, number]] : [];
    });
    return Object.fromEntries(entries) as Json;
  }

  let type = has("type") ? parseType(textOf("type")) : { types: [] };
  if (!type) warn(`the type "${textOf("type")}" is not known, so any type passes`);
  type ??= { types: [] };
  const isList = isYes("isList") || type.types.includes("array");
  const nullable = type.types.includes("null") ? ["null"] : [];
  // For a list, the rules about values are those of its items.
  const { types, values: literals } = type.types.includes("array")
    ? (type.items ?? { types: [] })
    : type;
  const exact = isYes("isInteger") ? types.map((each) => each.replace("number", "integer")) : types;

  const texts = (has("values") && parseValues(cells.values!, warn)) || literals;
  const pinned = has("pinned") && meaningsOf(unquote(textOf("pinned")), exact);
  const allowed = pinned || values || texts?.flatMap((text) => meaningsOf(text, exact));
  const pattern = parsePattern(cells.pattern ?? "", warn);
  const value = {
    ...schemaOfType({ types: exact, items: type.items?.items }),
    ...(pinned && pinned.length === 1
      ? { const: pinned[0] }
      : allowed && { enum: [...new Set([...allowed, ...(types.includes("null") ? [null] : [])])] }),
    ...(pattern && { pattern }),
    ...limits("minimum", "maximum", "minLength", "maxLength"),
  };
  const list = {
    ...schemaOfType({ types: type.types.includes("array") ? type.types : ["array", ...nullable] }),
    ...(Object.keys(value).length > 0 && { items: value }),
    ...limits("minItems", "maxItems"),
    ...(isYes("uniqueItems") && { uniqueItems: true }),
  };
  const description = textOf("propertyDescription") || textOf("description");
  return {
    schema: { ...(isList ? list : value), ...(description && { description }) },
    isRequired: isYes("required") || (has("optional") && parseYesNo(textOf("optional")) === false),
  };
}
