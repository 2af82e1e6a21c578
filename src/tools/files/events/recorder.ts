import { appendFileSync, closeSync, fstatSync, openSync, readSync } from "node:fs";
import { resolve } from "node:path";
import { causeOf, InputError } from "../../InputError.js";
import { printError } from "../../report/terminal.js";

/** Vendors' events are recorded with their values. */
const MODE = 0o600;

export type Recorder = (lines: string[]) => void;

function endsMidLine(file: number): boolean {
  const { size } = fstatSync(file);
  const last = Buffer.alloc(1);
  return size > 0 && readSync(file, last, 0, 1, size - 1) > 0 && last.toString() !== "\n";
}

/**
 * Appends before the sender is answered, so that stopping the server loses nothing. Each call is
 * one write, so that several processes can share the file.
 */
export function openRecorder(name: string): Recorder {
  const path = resolve(name);
  try {
    const file = openSync(path, "a+", MODE);
    if (endsMidLine(file)) appendFileSync(file, "\n");
    closeSync(file);
  } catch (error) {
    throw new InputError(`Cannot record to ${name}: ${causeOf(error)}.`);
  }
  let isFailing = false;
  return (lines) => {
    try {
      appendFileSync(path, lines.map((line) => line + "\n").join(""), { mode: MODE });
      isFailing = false;
    } catch (error) {
      if (!isFailing) printError(`Cannot record to ${name}: ${causeOf(error)}.`);
      isFailing = true;
    }
  };
}
