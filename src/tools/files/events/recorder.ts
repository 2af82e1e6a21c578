import {
  appendFileSync,
  closeSync,
  fstatSync,
  mkdirSync,
  openSync,
  readFileSync,
  readSync,
  writeFileSync,
} from "node:fs";
import { dirname, resolve } from "node:path";
import { createWarn } from "../../../validation/warnings.js";
import { causeOf, InputError } from "../../InputError.js";
import { printError } from "../../report/terminal.js";
import { replaceFile } from "../replaceFile.js";
import { checkOutput } from "../writeOutput.js";

/** Vendors' events are recorded with their values. */
const MODE = 0o600;

export type Recorder = (lines: string[]) => void;

/** A write that was cut short, as by a full disk, must not corrupt the next line too. */
function append(path: string, lines: string[]): void {
  const file = openSync(path, "a+", MODE);
  try {
    const [{ size }, last] = [fstatSync(file), Buffer.from("\n")];
    if (size) readSync(file, last, 0, 1, size - 1);
    appendFileSync(
      file,
      (String(last) === "\n" ? "" : "\n") + lines.map((line) => line + "\n").join(""),
    );
  } finally {
    closeSync(file);
  }
}

/**
 * Appends before the sender is answered, so that stopping the server loses nothing. Each call is
 * one write, so that several processes can share the file.
 */
export function openRecorder(name: string): Recorder {
  const path = resolve(name);
  let report = (message: string): void => {
    throw new InputError(message);
  };
  const record: Recorder = (lines) => {
    try {
      append(path, lines);
    } catch (error) {
      report(`Cannot record to ${name}: ${causeOf(error)}.`);
    }
  };
  record([]);
  report = createWarn(printError);
  return record;
}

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
