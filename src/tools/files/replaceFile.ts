import {
  accessSync,
  chmodSync,
  constants,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { attempt } from "../../support/safely.js";
import { causeOf, InputError } from "../InputError.js";

/** A lock is held only for one write, so an older one was left by a process that died. */
const STALE_LOCK_MS = 5000;

/** Writes beside the file and then renames, so that a full disk cannot leave it cut short. */
export function replaceFile(path: string, write: (temporary: string) => void): void {
  const old = attempt(() => statSync(path));
  // A device or a pipe, such as /dev/stdout, cannot be replaced.
  if (old && !old.isFile()) return write(path);
  const target = old ? realpathSync(path) : path;
  const temporary = `${target}.${process.pid}.tmp`;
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

async function takeLock(lock: string): Promise<void> {
  for (;;) {
    try {
      return writeFileSync(lock, "", { flag: "wx" });
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    }
    const age = Date.now() - (attempt(() => statSync(lock).mtimeMs) ?? Date.now());
    if (Math.abs(age) > STALE_LOCK_MS) rmSync(lock, { force: true });
    await sleep(20);
  }
}

/** Replaces a file with what `change` makes of its current content, while no other process of ours can. */
export async function changeFile(
  path: string,
  change: (current: Buffer | undefined) => Buffer | string,
): Promise<void> {
  const lock = `${attempt(() => realpathSync(path)) ?? path}.lock`;
  try {
    await takeLock(lock);
    try {
      const content = change(attempt(() => statSync(path)) && readFileSync(path));
      replaceFile(path, (temporary) => writeFileSync(temporary, content));
    } finally {
      rmSync(lock, { force: true });
    }
  } catch (error) {
    throw error instanceof InputError
      ? error
      : new InputError(`Cannot write ${path}: ${causeOf(error)}.`);
  }
}
