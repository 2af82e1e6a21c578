// Small helpers for messages.

/** Control characters, and those that reverse the direction of text. */
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Keeps text from moving the cursor or forging lines. JSON stays valid JSON. */
export function escapeControls(text: string): string {
  return text.replace(UNSAFE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export const escapePattern = (text: string) => text.replace(/[\\^$.|?*+()[\]{}]/g, "\\$&");

export function listSome(names: string[], most = 10, separator = ", "): string {
  const rest = names.length - most;
  return names.slice(0, most).join(separator) + (rest > 0 ? ` and ${rest} more` : "");
}

export function plural(count: number, noun: string): string {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}

/** Sorts texts in the same order in every locale. */
export const byText = (a: string, b: string) => Number(a > b) - Number(a < b);

/** Splits at each separator that is outside brackets and double quotes. */
export function splitOutside(
  text: string,
  separator: RegExp,
  open = "([{",
  close = ")]}",
): string[] {
  const parts = [""];
  let [depth, isQuoted] = [0, false];
  for (const char of text) {
    if (char === '"') isQuoted = !isQuoted;
    else if (!isQuoted && open.includes(char)) depth++;
    else if (!isQuoted && close.includes(char)) depth = Math.max(0, depth - 1);
    if (!depth && !isQuoted && separator.test(char)) parts.push("");
    else parts[parts.length - 1] += char;
  }
  return parts.map((part) => part.trim()).filter(Boolean);
}
