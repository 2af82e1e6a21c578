import { LIB_VERSION } from "../../support/libVersion.js";
import { causeOf, InputError } from "../InputError.js";
import { print, printError } from "../report/terminal.js";
import { check } from "./commands/check.js";
import { suggest, type Command } from "./commands/Command.js";
import { convert } from "./commands/convert.js";
import { decrypt } from "./commands/decrypt.js";
import { dev } from "./commands/dev.js";
import { diff } from "./commands/diff.js";
import { draft } from "./commands/draft.js";
import { generateKeys } from "./commands/generateKeys.js";
import { types } from "./commands/types.js";

const COMMANDS = new Map<string, Command>([
  ["dev", dev],
  ["check", check],
  ["diff", diff],
  ["draft", draft],
  ["types", types],
  ["convert", convert],
  ["generate-keys", generateKeys],
  ["decrypt", decrypt],
]);

const isHelpFlag = (arg: string) => arg === "--help" || arg === "-h";

function find(name: string): Command {
  const command = COMMANDS.get(name);
  if (command) return command;
  const ending = suggest(name, [...COMMANDS.keys(), "help", "--version"]);
  const commands = `The first argument must be one of: ${[...COMMANDS.keys(), "help"].join(", ")}.`;
  throw new InputError(`Unknown command "${name}"${ending} ${commands}`, 1);
}

const exampleOf = (name: string) => `npx avo-inspector ${name} ${find(name).example}`;

function overview(): string[] {
  const entry = (name: string, summary: string, example: string) => [
    `  ${name}`,
    `    ${summary}`,
    `    Example: ${example}`,
    "",
  ];
  return [
    "Checks an app's analytics events against its tracking plan.",
    "",
    "Usage: avo-inspector <command> [options]",
    "",
    ...Array.from(COMMANDS).flatMap(([name, { summary }]) => entry(name, summary, exampleOf(name))),
    ...entry("help", "Shows the options of one command.", "npx avo-inspector help check"),
    "  --version",
    "    Prints the version.",
  ];
}

function helpFor(name: string): string[] {
  const { summary, usage } = find(name);
  const text = `${summary}\n\nUsage: avo-inspector ${name} ${usage}\n\nExample: ${exampleOf(name)}`;
  return text.split("\n");
}

async function run([name = "help", ...args]: string[]): Promise<number> {
  if (name === "--version" || name === "-v") print([LIB_VERSION]);
  else if (name === "help" || isHelpFlag(name)) {
    print(args.length && !isHelpFlag(args[0]) ? helpFor(args[0]) : overview());
  } else if (args.some(isHelpFlag)) print(helpFor(name));
  else return find(name).run(args);
  return 0;
}

/** Resolves with the exit code. */
export async function main(args: string[]): Promise<number> {
  try {
    return await run(args);
  } catch (error) {
    printError(causeOf(error));
    return error instanceof InputError ? error.exitCode : 2;
  }
}
