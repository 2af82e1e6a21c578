import {
  accessSync,
  chmodSync,
  constants,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { attempt } from "../../support/safely.js";
import { causeOf, InputError } from "../InputError.js";
import { readTextFile } from "./readText.js";

/** A process that was killed while it wrote has left its temporary file. */
function removeLeftovers(target: string): void {
  for (const name of readdirSync(dirname(target))) {
    const [, stem, pid] = /^(.*)\.(\d+)\.tmp$/.exec(name) ?? [];
    if (stem === basename(target) && !attempt(() => process.kill(Number(pid), 0)))
      rmSync(join(dirname(target), name));
  }
}

/** Writes beside the file and then renames, so that a full disk cannot leave it cut short. */
export function replaceFile(path: string, write: (temporary: string) => void): void {
  const old = attempt(() => statSync(path));
  // A device or a pipe, such as /dev/stdout, cannot be replaced.
  if (old && !old.isFile()) return write(path);
  const target = old ? realpathSync(path) : path;
  const temporary = `${target}.${process.pid}.tmp`;
  attempt(() => removeLeftovers(target));
  try {
    // A rename would replace even a file that is read-only.
    if (old) accessSync(target, constants.W_OK);
    write(temporary);
    if (old) chmodSync(temporary, old.mode);
    renameSync(temporary, target);
  } catch (error) {
    attempt(() => rmSync(temporary));
    throw error;
  }
}

/** Replaces a file with what `change` makes of its current text, while no other process of ours can. */
export async function changeFile(path: string, change: (current: string) => string): Promise<void> {
  const { lock } = (await import("proper-lockfile")).default;
  try {
    const release = await lock(path, {
      realpath: false,
      retries: { retries: 200, maxTimeout: 100, minTimeout: 20 },
    });
    try {
      const old = attempt(() => readFileSync(path));
      const text = change(old ? await readTextFile(path) : "");
      replaceFile(path, (temporary) =>
        writeFileSync(temporary, old?.includes("\r") ? text.replaceAll("\n", "\r\n") : text),
      );
    } finally {
      await release();
    }
  } catch (error) {
    throw error instanceof InputError
      ? error
      : new InputError(`Cannot write ${path}: ${causeOf(error)}.`);
  }
}
