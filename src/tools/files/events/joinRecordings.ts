import { appendFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { causeOf, InputError } from "../../InputError.js";
import { replaceFile } from "../replaceFile.js";
import { checkOutput } from "../writeOutput.js";

/** Replaces the file at `path`, unless it is one of `inputs`. */
export function joinRecordings(path: string, recordings: string[], inputs: string[]): void {
  checkOutput(path, inputs, true);
  try {
    mkdirSync(dirname(path), { recursive: true });
    replaceFile(path, (temporary) => {
      writeFileSync(temporary, "", { mode: 0o600 });
      for (const recording of recordings) appendFileSync(temporary, readFileSync(recording));
    });
  } catch (error) {
    throw new InputError(`Cannot record to ${path}: ${causeOf(error)}.`);
  }
}
