/** Control characters, and those that turn the direction of text around. */
const UNSAFE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/** Keeps text from moving the cursor or forging lines. JSON stays valid JSON. */
export function escapeControls(text: string): string {
  return text.replace(UNSAFE, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

const toText = (lines: string[]) => lines.map((line) => escapeControls(line) + "\n").join("");

export function print(lines: string[]): void {
  process.stdout.write(toText(lines));
}

export function printError(line: string): void {
  process.stderr.write(toText([`avo-inspector: ${line}`]));
}

export function printWarning(line: string): void {
  printError(`warning: ${line}`);
}

/** Returns a `printWarning` that says each thing once. */
export function warnOnce(): (line: string) => void {
  const said = new Set<string>();
  return (line) => {
    if (!said.has(line)) printWarning(line);
    said.add(line);
  };
}

export function plural(count: number, noun: string): string {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}
