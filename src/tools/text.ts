// Small helpers for messages.

export function listSome(names: string[], most = 10): string {
  const rest = names.length - most;
  return names.slice(0, most).join(", ") + (rest > 0 ? ` and ${rest} more` : "");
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
