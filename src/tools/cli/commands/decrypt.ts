import { existsSync } from "node:fs";
import type { Json } from "../../../support/json.js";
import { Withheld } from "../../../validation/Withheld.js";
import { readEvents } from "../../files/events/readEvents.js";
import { readTextFile } from "../../files/readText.js";
import { causeOf, InputError } from "../../InputError.js";
import { readEvent } from "../../inspection/values/readEvent.js";
import { print, printError } from "../../report/terminal.js";
import { Warnings } from "../../report/Warnings.js";
import type { TrafficEvent } from "../../vendors/common/event.js";
import { readArgs, type Command } from "./Command.js";
import { readPrivateKey } from "./decryption.js";

/** A value that was not sent, or not encrypted, is printed as its type. */
function showType(this: Json, key: string): unknown {
  const value = this[key];
  if (!(value instanceof Withheld)) return value;
  return value.type === "null" ? null : `<${value.type}>`;
}

async function printEvents(
  paths: string[],
  decryptValue: (text: string) => string,
): Promise<number> {
  let failure: InputError | undefined;
  function reveal(text: string): string | undefined {
    try {
      return decryptValue(text);
    } catch (error) {
      return void (failure ??= new InputError(
        `Some values cannot be decrypted: ${causeOf(error)}.`,
      ));
    }
  }
  const onEvent = (event: TrafficEvent) =>
    print([
      JSON.stringify(
        { event: event.eventName, properties: readEvent(event, reveal).values },
        showType,
      ),
    ]);
  const badInput = await readEvents(paths, { onEvent }, new Warnings());
  failure = badInput ?? failure;
  if (failure) throw failure;
  return 0;
}

export const decrypt: Command = {
  summary: "Decrypts values that the SDK encrypted, and prints them as JSON.",
  example: "--private-key avo-private.key < values.txt",
  usage: `--private-key FILE [VALUE... | FILE...]

  --private-key FILE  The key that generate-keys made
  VALUE               An encryptedPropertyValue; without any, they are read from stdin
  FILE                A recording, whose events are printed with their values. - is stdin.`,

  async run(args) {
    const options = { "private-key": { type: "string" } } as const;
    const { values, positionals } = readArgs({ args, options, allowPositionals: true });
    if (!values["private-key"]) throw new InputError("decrypt needs --private-key FILE.");
    const decryptValue = await readPrivateKey(values["private-key"]);
    if (positionals.some((each) => each === "-" || existsSync(each)))
      return printEvents(positionals, decryptValue);
    const input = positionals.length ? "" : await readTextFile("-");
    if (/^\s*[{[]/.test(input))
      throw new InputError("To decrypt a recording, give its file, or - for stdin.");
    const texts = positionals.length ? positionals : (input.match(/\S+/g) ?? []);
    if (!texts.length) throw new InputError("No value was given, as an argument or on stdin.");

    let exitCode = 0;
    texts.forEach((text, index) => {
      try {
        // A value copied out of JSON comes with its quotes.
        print([decryptValue(text.trim().replace(/^"(.*)",?$/, "$1"))]);
      } catch (error) {
        printError(`Cannot decrypt value ${index + 1}: ${causeOf(error)}.`);
        exitCode = 2;
      }
    });
    return exitCode;
  },
};
