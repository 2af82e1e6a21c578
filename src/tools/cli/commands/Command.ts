import { parseArgs, type ParseArgsConfig } from "node:util";
import { InputError } from "../../InputError.js";

export interface Command {
  summary: string;
  /** The arguments, then a blank line and what they mean. */
  usage: string;
  /** Gives the exit code. */
  run(args: string[]): number | Promise<number>;
}

/** `parseArgs`, with its errors cut to their first sentence. */
export function readArgs<T extends ParseArgsConfig>(config: T): ReturnType<typeof parseArgs<T>> {
  try {
    return parseArgs(config);
  } catch (error) {
    throw new InputError(`${(error as Error).message.split(/\.\s/)[0]}. See --help.`);
  }
}
