// Reads a cell of allowed values. If any part of it is not plainly a value, the cell is not a rule.
import type { Warn } from "../../../../../validation/rules.js";
import { splitOutside } from "../../../../text.js";
import { codeSpansIn, plainText, unquote } from "./cellText.js";

/** A cell with one of these describes the values or gives examples, and does not list them all. */
const OPEN_LIST =
  /\b(e\.?g|etc|any \w+|such as|for example)\b|\.\.\.|…|^\d+ ?(-|–|to) ?\d+$|[<>≥≤]/i;
/** A description, a note or a template. */
const NO_VALUE = /( \S+){5}|: | [-–—] |[(){}]|^\[/;
/** A cell with only one bare item is more often a description or a placeholder than a value. */
const NO_SINGLE_VALUE =
  /[ /]|^(any(thing)?|tb[ad]|dynamic|various|varies|free.?text|string|text)$/i;
const NOTE = / \((default|deprecated|new)\)$/i;

export function parseValues(cell: string, warn: Warn): string[] | undefined {
  const [text, spans] = [plainText(cell), codeSpansIn(cell)];
  const separated = text
    .replace(/^\[([^]*)\]$/, "$1")
    .replace(/^\s*([-*•]|\d+[.)]) +/gm, "")
    .replace(/ \/ |,? or |(?<=^true)\/(?=false$)/gi, "|");
  const items = splitOutside(separated, /[,;|\n、，]/).map((item) => item.replace(NOTE, ""));
  const isValue = (item: string) =>
    unquote(item) !== item ||
    !(NO_VALUE.test(item) || (items.length === 1 && !spans.length && NO_SINGLE_VALUE.test(item)));
  if (!OPEN_LIST.test(text) && (spans.length > 1 || items.every(isValue)))
    return (spans.length > 1 ? spans : items).map(unquote);
  warn(`"${text.slice(0, 80)}" is not a complete list of values, so any value passes`);
  return undefined;
}

/** A cell has only text, so this gives each value of these types that the texts may stand for. */
export function typedValues(texts: string[], types: string[], warn: Warn): unknown[] | undefined {
  const allows = (...names: string[]) =>
    types.every((type) => type === "null") || names.some((name) => types.includes(name));
  const meanings = texts.map((text) => [
    ...(allows("string") ? [text] : []),
    ...(/^-?\d+(\.\d+)?$/.test(text) && allows("number", "integer") ? [Number(text)] : []),
    ...(/^(true|false)$/i.test(text) && allows("boolean") ? [/^t/i.test(text)] : []),
    ...(text === "null" ? [null] : []),
  ]);
  const unfit = meanings.findIndex((each) => !each.length);
  if (unfit < 0) return meanings.flat();
  warn(`the value "${texts[unfit]}" is not of the type ${types.join(" or ")}`, true);
  return undefined;
}
