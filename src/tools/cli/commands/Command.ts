import { parseArgs, type ParseArgsConfig } from "node:util";
import { didYouMean, simplify } from "../../../validation/nearMiss.js";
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

/**
 * Ends a sentence about an unknown name. It suggests the only known name that starts with it, or
 * else the nearest one, if that is near enough.
 */
export function suggest(name: string, known: string[]): string {
  const completions = known.filter((each) => simplify(each).startsWith(simplify(name)));
  const meant = completions.length === 1 ? completions[0] : name;
  return didYouMean(meant, new Map(known.map((each) => [each, each])), 1) || ".";
}

/** Describes the first wrong option as it was typed. Node's own error calls `-plan` "-p". */
function describeWrongOption({ args = [], options = {} }: ParseArgsConfig): string | undefined {
  const { tokens } = parseArgs({ args, options, strict: false, tokens: true });
  for (const token of tokens) {
    if (token.kind !== "option") continue;
    const [typed] = args[token.index].split("=");
    if (!Object.hasOwn(options, token.name)) {
      const known = [...Object.keys(options), "help"].map((name) => `--${name}`);
      return `Unknown option "${typed}"${suggest(typed, known)}`;
    }
    const lacksValue = !token.inlineValue && (token.value === undefined || /^-./.test(token.value));
    if (options[token.name].type === "string" && lacksValue) {
      return `The option "${typed}" needs a value. If that starts with "-", write --${token.name}=VALUE.`;
    }
  }
  return undefined;
}

/** `parseArgs`, with errors that fit on one line. */
export function readArgs<T extends ParseArgsConfig>(config: T): ReturnType<typeof parseArgs<T>> {
  try {
    return parseArgs(config);
  } catch (error) {
    const [sentence] = (error as Error).message.split(/\.\s/);
    throw new InputError(`${describeWrongOption(config) ?? `${sentence}.`} See --help.`);
  }
}
