// Reads a data type as people write it: "Text", "int", "string,null", "list of strings", "'a' | 'b'".
import { splitOutside } from "../../../../text.js";
import { unquote } from "./cellText.js";
import { parseNote, type NotedRules } from "./parseNote.js";

const TYPES: [RegExp, string[]][] = [
  [/^(str(ing)?|text|varchar|char|uuid|guid|url|uri|email|date|iso.*)$/, ["string"]],
  [/^(int(eger)?|long|bigint|whole number)\d*$/, ["integer"]],
  [/^(num(ber|eric)?|float|double|decimal|real)\d*$/, ["number"]],
  [/^(bool(ean)?|true|false|flag)$/, ["boolean"]],
  [/^(object|dict(ionary)?|map|hash|record(<.*)?|\{.*\})$/, ["object"]],
  [/^(array|list|\[\])$/, ["array"]],
  [/^(timestamp|date.?time|time|enum|id)$/, ["string", "number"]],
  [/^(null|nil|nullable)$/, ["null"]],
];
const ANY = /^(any(thing)?|mixed|unknown|json|\*)$/;
const LIST =
  /^(?:(?:array|list)(?: of | ?[<([])(.+?)[>)\]]?|(.+?)(?:\[\]| array| list)|\[(.+)\])$/i;
const LITERAL = /^(["'“‘]).*["'”’]$/;

export interface ParsedType extends NotedRules {
  /** JSON Schema's names. With none, any type passes. */
  types: string[];
  items?: ParsedType;
  isOptional?: boolean;
}

function parseOne(text: string): ParsedType | undefined {
  const name = text.toLowerCase();
  if (LITERAL.test(text)) return { types: ["string"], values: [unquote(text)] };
  if (/^(optional|undefined|required)$/.test(name))
    return { types: [], isOptional: name !== "required" };
  const item = LIST.exec(text)?.slice(1).find(Boolean);
  if (item) return { types: ["array"], items: parseType(item.replace(/^\((.*)\)$/, "$1")) };
  const types = TYPES.find(
    ([pattern]) => pattern.test(name) || pattern.test(name.replace(/s$/, "")),
  )?.[1];
  // What follows a type in brackets is a note, as in `string (ISO 8601)`.
  const bare = text.replace(/\s*\(.*\)$/, "");
  if (types || !bare || bare === text) return types && { types };
  const parsed = parseOne(/^number ?\(int(eger)?\)$/.test(name) ? "integer" : bare);
  const rules = parseNote(text.slice(bare.length).trim().slice(1, -1).trim(), bare);
  return parsed && { ...parsed, ...rules, isOptional: /\boptional\b/.test(name) };
}

/** Such as `1 | 2 | 3` or `fast | slow`. A single word among them may happen to name a type. */
function parseChoice(text: string): ParsedType | undefined {
  const words = text.split(/\s*\|\s*/);
  const values = words.filter((word) => !/^(null|undefined)$/.test(word));
  const isValue = (word: string) =>
    /^[\w.+-]*\w$/.test(word) && !/^(string|number|integer|boolean|object|array|any)$/i.test(word);
  if (values.length < 2 || !values.every(isValue) || values.every(parseOne)) return undefined;
  const type = values.every((word) => /^-?\d+(\.\d+)?$/.test(word)) ? "number" : "string";
  return { types: words.includes("null") ? [type, "null"] : [type], values };
}

/** Gives `undefined` for a type that is not known. */
export function parseType(text: string): ParsedType | undefined {
  if (text.length > 500) return undefined;
  const bare = text.trim().replace(/\?$/, "");
  if (ANY.test(bare.toLowerCase().replace(/ ?, ?null$/, ""))) return { types: [] };
  const choice = parseChoice(bare);
  if (choice) return choice;
  const whole = /<.*>$|^(array|list) of .*(?<!null)$/i.test(bare) && parseOne(bare);
  const parts = whole
    ? [whole]
    : splitOutside(bare.replace(/ or /gi, "|"), /[,|/;\n]/).map(parseOne);
  if (!parts.length || parts.includes(undefined)) return undefined;
  const known = parts as ParsedType[];
  const hasOnlyValues = known.every(
    ({ values, types }) => values || !types.some((type) => type !== "null"),
  );
  const values = hasOnlyValues ? known.flatMap((part) => part.values ?? []) : [];
  return {
    ...known.find((part) => part.minimum ?? part.maximum),
    types: Array.from(new Set(known.flatMap(({ types }) => types))),
    items: known.find(({ items }) => items)?.items,
    values: values.length ? values : undefined,
    isOptional: bare !== text.trim() || known.some(({ isOptional }) => isOptional),
  };
}
