import { parseArgs, type ParseArgsConfig } from "node:util";
import { didYouMean } from "../../../validation/nearMiss.js";
import { InputError } from "../../InputError.js";

export interface Command {
  /** One sentence. */
  summary: string;
  /** The arguments of a typical call. */
  example: string;
  /** The arguments, then a blank line and what they mean. */
  usage: string;
  /** Gives the exit code. */
  run(args: string[]): number | Promise<number>;
}

/** Ends a sentence about an unknown name: with the nearest known name, if one is near enough. */
export function suggest(name: string, known: string[]): string {
  return didYouMean(name, new Map(known.map((each) => [each, each])), 1) || ".";
}

/** `parseArgs`, with its errors cut to their first sentence. */
export function readArgs<T extends ParseArgsConfig>(config: T): ReturnType<typeof parseArgs<T>> {
  try {
    return parseArgs(config);
  } catch (error) {
    const [sentence] = (error as Error).message.split(/\.\s/);
    const unknown = /^Unknown option '(--.*)'$/.exec(sentence)?.[1];
    const known = [...Object.keys(config.options ?? {}), "help"].map((name) => `--${name}`);
    throw new InputError(`${sentence}${unknown ? suggest(unknown, known) : "."} See --help.`);
  }
}
