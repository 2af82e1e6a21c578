/** Something wrong with what the user gave. Its message names the cause, in one line. */
export class InputError extends Error {
  constructor(
    message: string,
    readonly exitCode = 2,
  ) {
    super(message);
  }
}

const SYSTEM_ERRORS: Record<string, string> = {
  ENOENT: "no such file or folder",
  EISDIR: "it is a folder",
  EACCES: "permission denied",
  ENOSPC: "the disk is full",
  EADDRINUSE: "the port is already in use; choose another with --port",
  EADDRNOTAVAIL: "that is not an address of this machine",
  ERR_ENCODING_INVALID_ENCODED_DATA: "it is not UTF-8; save it as UTF-8",
  Z_BUF_ERROR: "its gzip is cut off or damaged",
  Z_DATA_ERROR: "its gzip is cut off or damaged",
  ENOTFOUND: "no such host",
};

export const TOO_DEEP =
  "the plan is nested too deeply to be read. Flatten it, or let a recursive part use $ref.";

export function causeOf(error: unknown): string {
  if (error instanceof RangeError && /call stack/.test(error.message)) return TOO_DEEP;
  const { code = "", message } = error as NodeJS.ErrnoException;
  return SYSTEM_ERRORS[code] ?? message;
}
