// Reads the rule in a note after a type, as in `integer (1-5)`, `string (max 40 chars)` or `enum(a, b)`.
import { splitOutside } from "../../../../text.js";
import { unquote } from "./cellText.js";

const NUMBER = String.raw`(-?\d+(?:\.\d+)?)`;
const RANGE = RegExp(String.raw`^${NUMBER} ?(?:-|–|to) ?${NUMBER}(?: char\w*)?$`);
const LIMIT = RegExp(
  String.raw`^(min|max|>=|<=|≥|≤)[a-z]*(?: length)?:? ?${NUMBER}(?: (?:char|item)\w*)?$`,
  "i",
);

export interface NotedRules {
  values?: string[];
  minimum?: string;
  maximum?: string;
}

/** Any other note, such as `ISO 8601` or `e.g. "a"`, is no rule. */
export function parseNote(note: string, type = ""): NotedRules {
  const isEnum = /^enum$/i.test(type);
  const [, minimum, maximum] = RANGE.exec(note) ?? [];
  // After another type, a range such as `2024-2025` is an example.
  if (minimum && /^(int|num|float)|char/i.test(type + note)) return { minimum, maximum };
  if (/^(var)?char$/i.test(type) && /^\d+$/.test(note)) return { maximum: note };
  const listed = note.replace(/^one of:? /i, "");
  const items = splitOutside(listed.replace(/(?<=\d),(?=\d{3}\b)/g, ""), /[,|/]/).filter(
    (item) => !/^(required|optional)$/i.test(item),
  );
  const isValue = (item: string) =>
    unquote(item) !== item ||
    ((isEnum || listed !== note || note.includes("|")) && /^(?!etc$)[\w-]+$/.test(item));
  if (items.length > 1 && items.every(isValue)) return { values: items.map(unquote) };
  const limits = items.flatMap((item) => {
    const [, sign, limit] = LIMIT.exec(item) ?? [];
    return sign ? [[/min|>|≥/i.test(sign) ? "minimum" : "maximum", limit]] : [];
  });
  return Object.fromEntries(limits) as NotedRules;
}
