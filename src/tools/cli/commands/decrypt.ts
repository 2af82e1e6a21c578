import { readArgs, type Command } from "./Command.js";
import { readPrivateKey } from "./decryption.js";
import { readTextFile } from "../../files/readText.js";
import { causeOf, InputError } from "../../InputError.js";
import { print, printError } from "../../report/terminal.js";

export const decrypt: Command = {
  summary: "Decrypts values that the SDK encrypted, and prints them as JSON.",
  example: "--private-key avo-private.key < values.txt",
  usage: `--private-key FILE [VALUE...]

  --private-key FILE  The key that generate-keys made
  VALUE               An encryptedPropertyValue; without any, they are read from stdin`,

  async run(args) {
    const options = { "private-key": { type: "string" } } as const;
    const { values, positionals } = readArgs({ args, options, allowPositionals: true });
    if (!values["private-key"]) throw new InputError("decrypt needs --private-key FILE.");
    const decryptValue = await readPrivateKey(values["private-key"]);
    const texts = positionals.length
      ? positionals
      : ((await readTextFile("-")).match(/\S+/g) ?? []);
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
