import { existsSync, statSync, writeFileSync } from "node:fs";
import { causeOf, InputError } from "../InputError.js";
import { attempt } from "../../support/safely.js";
import { print, toText } from "../report/terminal.js";
import { replaceFile } from "./replaceFile.js";

const identityOf = (path: string) =>
  attempt(() => {
    const { dev, ino } = statSync(path, { bigint: true });
    return `${dev} ${ino}`;
  });

/** Refuses at once, so that nobody waits for a result that cannot be saved. */
export function checkOutput(path: string | undefined, inputs: string[], mayReplace: boolean): void {
  const identity = path !== undefined && identityOf(path);
  if (!identity) return;
  if (inputs.some((input) => identityOf(input) === identity)) {
    throw new InputError(`${path} is also an input, so nothing was written.`);
  }
  if (!mayReplace) throw new InputError(`${path} already exists. Add --force to overwrite it.`);
}

/** To the file or, without one, to stdout. */
export function writeOutput(path: string | undefined, lines: string[], mayReplace: boolean): void {
  if (path === undefined || path === "-") return print(lines);
  try {
    if (!mayReplace && existsSync(path)) throw new Error("it already exists");
    replaceFile(path, (temporary) => writeFileSync(temporary, toText(lines)));
  } catch (error) {
    throw new InputError(`Cannot write ${path}: ${causeOf(error)}.`);
  }
}
