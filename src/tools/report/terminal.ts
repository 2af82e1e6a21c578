/** Control characters, and those that turn the direction of text around. */
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Keeps text from moving the cursor or forging lines. JSON stays valid JSON. */
export function escapeControls(text: string): string {
  return text.replace(UNSAFE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

/** CI runners obey a line that starts with `::`, or holds `##[` or `##vso[`. */
const escapeCommands = (line: string) =>
  line.replace(/^(\s*)::/, "$1\\u003a:").replace(/##(?=\w*\[)/g, "#\\u0023");

export const toText = (lines: string[]) =>
  lines.map((line) => escapeCommands(escapeControls(line)) + "\n").join("");

export function print(lines: string[]): void {
  process.stdout.write(toText(lines));
}

/** For what accompanies a result that stdout is kept for. */
export function printNotes(lines: string[]): void {
  process.stderr.write(toText(lines));
}

export function printError(line: string): void {
  printNotes([`avo-inspector: ${line}`]);
}

export function printWarning(line: string): void {
  printError(`warning: ${line}`);
}
