// Reads the text of a cell or a heading as a person sees it.

const NOTHING =
  /^[^\p{L}\p{N}]*(none|n\/?a|no (\w+ )?(properties|params|parameters|payload)|なし|없음|无|無|нет|aucune?|ningun[oa]|nenhuma?|keine)?[^\p{L}\p{N}]*$/iu;
/** Such as `a_b, c` or `play / pause`. A name with a space or a capital may itself have a comma. */
const PLAIN_NAMES = /^[a-z$][\w$.]*((\s*[,;\n]\s*| \/ )[a-z$][\w$.]*)+$/;
const ENTITIES: Record<string, string> = {
  nbsp: " ",
  lt: "<",
  gt: ">",
  amp: "&",
  quot: '"',
  "#124": "|",
};

/** Removes Markdown's marks. An underscore inside a name, or a `*` that has no partner, stays. */
export function plainText(text: string): string {
  if (!/[`*_[<\\&~\u200b]/.test(text)) return text.replaceAll("\u00a0", " ").trim();
  const unmark = (part: string) =>
    part
      .replace(/<br\s*\/?>|<\/li>/gi, "\n")
      .replace(/<\/?(code|b|strong|em|i|ul|li|a|span|sup)( [^<>]*)?>|\u200b/gi, "")
      .replace(/\[([^[\]]+)\]\((?:#|\.|\/|https?:)[^()\s]*\)/g, "$1")
      .replace(/\*\*|~~/g, "")
      .replace(/(?<![\w*])([*_])(?!\1)([^*_\n]{1,200})\1(?![\w*])/g, "$2")
      .replace(/\\([_*|[\]$<>#])/g, "$1")
      .replace(/&(nbsp|lt|gt|amp|quot|#124);/g, (_, name: string) => ENTITIES[name]);
  return text
    .replace(/\[(`[^`]+`)\]\([^()\s]*\)/g, "$1")
    .split("`")
    .map((part, index) => (index % 2 ? part : unmark(part)))
    .join("")
    .replaceAll("\u00a0", " ")
    .trim();
}

export const codeSpansIn = (text: string) =>
  Array.from(text.matchAll(/`([^`]+)`/g), ([, code]) => code.trim());

/** Such as "`a` / `b`", with no other text beside the names. */
export const hasOnlyCode = (text: string) =>
  /^(`[^`]+`\s*((\/|\+|&|,|and|or|<br ?\/?>)\s*)*)+$/.test(text.trim());

export const unquote = (text: string) => text.replace(/^(["'“‘])([^]*)["'”’]$/, "$2");

/** Such as an empty cell, a dash or "none". */
export const saysNothing = (text: string) => text.length < 100 && NOTHING.test(plainText(text));

export const saysDeleted = (text = "") => /^\W*(deleted|removed|archived|retired)\b/i.test(text);

export function namesIn(cell: string): string[] {
  const names = writtenNamesIn(cell).flatMap(expandStem);
  // In "`visit_d1` / `d7`", the later name only has another number.
  const [, stem, end] = /^(\w+_)([a-z]*\d+[a-z]*)$/i.exec(names[0]) ?? [];
  const shapeOf = (text: string) => text.replace(/\d+/, "0");
  return names.map((name) => (stem && shapeOf(name) === shapeOf(end) ? stem + name : name));
}

/** `export_started/finished` is two names with one stem. `cart/add` is one name. */
function expandStem(name: string): string[] {
  const [, stem] = /^(\w+_)[a-z\d]+(\/\w+)+$/i.exec(name) ?? [];
  if (!stem) return [name];
  return name.split("/").map((part) => (part.includes("_") ? part : stem + part));
}

/** A cell may have several names. If it has prose beside names in backticks, only the first is one. */
function writtenNamesIn(cell: string): string[] {
  if (saysNothing(cell)) return [];
  const bare = cell.replace(/\s\([^]*\)\s*$/, "");
  const spans = codeSpansIn(bare).slice(0, hasOnlyCode(bare) ? undefined : 1);
  if (spans.length) return spans.map(unquote);
  const text = plainText(cell).replace(/(?<=^[a-z]\w*) \([^()]*\)$| \((optional|required)\)$/, "");
  return PLAIN_NAMES.test(text) ? text.split(/\s*[,;\n/]\s*/) : [unquote(text)];
}

export const isStruckOut = (text: string) => /^\W{0,3}~~/.test(text.trim());

const YES =
  /^(y(es)?|true|t|x|1|required|mandatory|must|always|ja|oui|s[ií]|sim|wahr|vrai|verdadero|[✓✔✅☑])(?![\p{L}\d])/iu;
const NO =
  /^(no?|false|f|0|optional|recommended|sometimes|conditional(ly)?|if|when|not|nein|non|não|falsch|faux|falso|[✗✘❌☐])(?![\p{L}\d])/iu;

/** Gives `undefined` for a text that is neither, or both. A "yes" with a condition counts as "no". */
export function parseYesNo(text: string): boolean | undefined {
  if (/^\S+ ?\/ ?(no?|optional|false)$/i.test(text) && YES.test(text)) return undefined;
  if (YES.test(text)) return !/\b(if|when|unless|only|for)\b/i.test(text);
  return NO.test(text) || saysNothing(text) ? false : undefined;
}

/** For a description such as "**Required.** The method", but not "Required if the user has paid". */
export const startsWithRequired = (text: string) =>
  /^[([]?(required|mandatory)($|[.,;:)\]]|\s[-–—])(?!\s*(no|false|if|when|only)\b)/i.test(
    plainText(text),
  );
