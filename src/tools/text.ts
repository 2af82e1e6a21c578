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
