import { appendFileSync, fstatSync, openSync, readSync } from "node:fs";
import { causeOf, InputError } from "../InputError.js";
import { printError } from "../terminal.js";

export type Recorder = (lines: string[]) => void;

function endsMidLine(file: number): boolean {
  const { size } = fstatSync(file);
  const last = Buffer.alloc(1);
  return size > 0 && readSync(file, last, 0, 1, size - 1) > 0 && last.toString() !== "\n";
}

/** Appends before the sender is answered, so that stopping the server loses nothing. */
export function openRecorder(path: string): Recorder {
  let file: number;
  try {
    // Snowplow's events are recorded with their values.
    file = openSync(path, "a+", 0o600);
    if (endsMidLine(file)) appendFileSync(file, "\n");
  } catch (error) {
    throw new InputError(`Cannot record to ${path}: ${causeOf(error)}.`);
  }
  let isFailing = false;
  return (lines) => {
    try {
      appendFileSync(file, lines.map((line) => line + "\n").join(""));
      isFailing = false;
    } catch (error) {
      if (!isFailing) printError(`Cannot record to ${path}: ${causeOf(error)}.`);
      isFailing = true;
    }
  };
}
