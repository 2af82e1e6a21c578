// Reads a cell that lists an event's properties, such as `sku (string, required), price?: number`.
import type { Warn } from "../../../../../validation/rules.js";
import { splitOutside } from "../../../../text.js";
import {
  codeSpansIn,
  hasOnlyCode,
  isStruckOut,
  plainText,
  saysNothing,
  unquote,
} from "./cellText.js";
import { parseNote } from "./parseNote.js";
import { parseType } from "./parseType.js";

export interface ListedProperty {
  name: string;
  type?: string;
  isRequired?: boolean;
}

export interface PropertyList {
  properties: ListedProperty[];
  /** Whether the cell refers to more properties than it names. */
  isIncomplete: boolean;
}

const NAME = /^[\p{L}\d$_@][\p{L}\d$_.[\]-]*( [\p{L}\d$_.-]+){0,3}$/u;
const REFERS_TO_MORE =
  /\.\.\.|…|\b(etc|same as|see|above|below|as in|tbd|varies|various|properties|props|params|parameters|fields)\b|^\+/i;
/** What follows a name may add others, as in "`url` + standard context". */
const ADDS_MORE = /^\(?(\+|&|(plus|and|or)\b)|^[^(:=]*(\.\.\.|…|\betc\.?)$/i;
const LABEL = /^\W*(required|optional)\b[*_]*(:[*_]*\s*|\s+)/i;
/** Each of these is a type only if it stands alone in brackets. In `view (list, grid)` it is a value. */
const MAY_BE_VALUE =
  /^(true|false|id|email|url|date|time|text|list|map|flag|long|record)\b(?! of|[<[])/i;
const NOTE_START = /\s*(?:[(:=]|\s[-–—]\s|\s\[|\?)/;

/** The note may be a type, "required" or "optional", or anything else, which is not a rule. */
function readNote(note: string, warn: Warn): Omit<ListedProperty, "name"> {
  const inBrackets = /^\??\s*[([]([^]*?)[)\]](?!\S*[)\]])/.exec(note)?.[1];
  const text = inBrackets ?? /^\??\s*:([^(]*?)(?:\s[-–—]\s[^]*|\([^]*)?$/.exec(note)?.[1] ?? "";
  const words = splitOutside(text, /[,;:]/).filter((word) => !/^(required|optional)$/i.test(word));
  const isRequired = /(^|[(,;[] ?)required ?($|[),;\]])/i.test(note);
  // A single value, such as `method: "email"`, is usually an example.
  const isType = (each: string) =>
    /^[a-z[]|^["'].*["'] ?[|/] ?["']/i.test(each) &&
    (!MAY_BE_VALUE.test(each) ||
      /^\w+$/.test(inBrackets?.replace(/, ?(required|optional)$/i, "") ?? "-")) &&
    !/^(true|false)$/.test(each) &&
    parseType(each);
  const isChoice = (each: string) => each.includes("|") && parseType(each)?.values;
  const { values } = parseNote(words.join());
  const type =
    [words.join(), words[0] ?? ""].find((each) => isChoice(each) || isType(each)) ??
    values?.map((each) => `"${each}"`).join("|");
  // Limits may follow the type, as in `(number, min 1, max 5)`.
  const limits = words.slice(1).join();
  if (type && type === words[0] && Object.keys(parseNote(limits, type)).length)
    return { type: `${type} (${limits})`, isRequired };
  if (!type && inBrackets && words.length === 1 && /^[a-z]+$/i.test(words[0]))
    warn(`the type "${words[0]}" is not known, so any type passes`);
  return { type, isRequired };
}

/** Such as "one of `a`, `b`". Its group is the list. */
export const ONE_OF = /\bone of:? ((?:`[^`]+`(?:,? or |, | \/ )?){2,})/i;
const ONE_OF_AS_NOTE = new RegExp(`:? ?(?:[-–—] )?\\(?${ONE_OF.source}\\)?`, "gi");

/** Rewrites "one of `a`, `b`" as a type, so that its commas do not end the property. */
const withChoices = (text: string) =>
  text.replace(
    ONE_OF_AS_NOTE,
    (_, list: string) =>
      ` (${codeSpansIn(list)
        .map((each) => `"${unquote(each)}"`)
        .join(" | ")})`,
  );

/** Where a cell has names in backticks, the text between them is a note or prose. */
function splitItems(cell: string): string[] {
  const text = cell.replace(/<br\s*\/?>|<\/li>/gi, "\n").replace(/^\s*`?\{([^]*)\}`?\s*$/, "$1");
  const isOneSpan = /^\s*`[^`]*`\s*$/.test(text);
  return splitOutside(isOneSpan ? plainText(text) : text, /[,;\n•]/).flatMap((item) =>
    hasOnlyCode(item)
      ? codeSpansIn(item).map((name) => `\`${name}\``)
      : item.split(/(?<=^[a-z]\w*) (?:or|and|\/) (?=[a-z]\w*$)/),
  );
}

/** Whether the names in these cells are written as code is, so that an item with a space is prose. */
export function hasCodeNames(cells: string[]): boolean {
  const names = cells.flatMap(splitItems).map((item) => item.split(NOTE_START)[0]);
  const count = (pattern: RegExp) => names.filter((name) => pattern.test(name)).length;
  return count(/`|^\S+_\S+$|^[a-z]+[A-Z]\S*$/) > count(/^[^`]*\S [^`]*$/);
}

export function parsePropertyList(cell: string, hasCode: boolean, warn: Warn): PropertyList {
  const list: PropertyList = { properties: [], isIncomplete: false };
  if (saysNothing(cell)) return list;
  /** After "Required:", and until "Optional:". */
  let isInRequired = false;
  /** Whether the last name's note has no clear end, so that what follows a comma may be part of it. */
  let isInNote = false;
  for (const item of splitItems(cell.replace(/(?<=`): one of[^;\n]*/gi, withChoices))) {
    const label = LABEL.exec(item);
    if (label?.[2].includes(":")) isInRequired = /^r/i.test(label[1]);
    const bare = item.replace(LABEL, "").replace(/^([-*]|\d+\.|and|\+)\s+/i, "");
    if (isStruckOut(bare)) continue;
    const text = plainText(bare);
    const isCode = /^\W{0,2}`/.test(bare);
    const head = isCode ? (codeSpansIn(bare)[0] ?? text) : text;
    const name = head.split(NOTE_START)[0].trim();
    const isName =
      NAME.test(unquote(name)) &&
      !/^('s )?(props|properties|params)\b/.test(text.slice(name.length).trim()) &&
      (isCode || !(REFERS_TO_MORE.test(name) && / |^etc|^tbd/i.test(name)));
    if (isName && (isCode || !hasCode || !name.includes(" "))) {
      const note = text.slice(name.length).trim();
      if (/^[^(]*\((`[^`]+`(, |\)$)){2,}/.test(bare))
        warn(`the names after "${name}" are no rule. If they are its values, put "|" between them`);
      const members = /^\??:\s*(\{[^]*\})(\[\])?$/.exec(note);
      const { type, isRequired } = members
        ? { type: members[2] ? "object[]" : "object", isRequired: false }
        : readNote(note, warn);
      list.properties.push({ name: unquote(name), type, isRequired: isRequired || isInRequired });
      const inner = members && parsePropertyList(members[1], hasCode, warn);
      for (const each of inner && !inner.isIncomplete ? inner.properties : [])
        list.properties.push({ ...each, name: `${unquote(name)}.${each.name}` });
      list.isIncomplete ||= isInNote && !note;
      isInNote = !type && /^[-–—]\s|^:\s*[^\d\s]/.test(note) && !/["')]$/.test(note);
      list.isIncomplete ||= [note, note.replace(/\([^]*?\)/g, "").trim()].some((each) =>
        ADDS_MORE.test(each),
      );
    } else if (text) list.isIncomplete = true;
  }
  if (list.isIncomplete)
    warn(
      `"${plainText(cell).slice(0, 80)}" is not a plain list of properties, so the event may have others`,
    );
  return list;
}
