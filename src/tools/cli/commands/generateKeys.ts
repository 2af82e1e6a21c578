import { createECDH } from "node:crypto";
import { existsSync, rmSync, writeFileSync } from "node:fs";
import { readArgs, type Command } from "./Command.js";
import { CURVE, PRIVATE_KEY_BYTES } from "./decryption.js";
import { causeOf, InputError } from "../../InputError.js";
import { print } from "../../report/terminal.js";

const PUBLIC_FILE = "avo-public.key";
const PRIVATE_FILE = "avo-private.key";

const ADVICE = [
  "Give the public key to the SDK as publicEncryptionKey.",
  "The private key reads the values: keep it secret, and out of version control.",
];

function writeKeys(publicKey: string, privateKey: string): void {
  const existing = [PUBLIC_FILE, PRIVATE_FILE].find((path) => existsSync(path));
  if (existing) throw new InputError(`${existing} already exists, so nothing was written.`, 1);
  let hasPrivate = false;
  try {
    writeFileSync(PRIVATE_FILE, privateKey + "\n", { flag: "wx", mode: 0o600 });
    hasPrivate = true;
    writeFileSync(PUBLIC_FILE, publicKey + "\n", { flag: "wx", mode: 0o644 });
  } catch (error) {
    // One key file without the other would make the next attempt fail.
    if (hasPrivate) rmSync(PRIVATE_FILE);
    throw new InputError(`Cannot write the key files: ${causeOf(error)}.`);
  }
}

export const generateKeys: Command = {
  summary: "Makes a key pair for encrypting the values of properties.",
  example: "--output",
  usage: `[--output]

  -o, --output  Write ${PUBLIC_FILE} and ${PRIVATE_FILE} instead of printing the keys`,

  run(args) {
    const { values } = readArgs({ args, options: { output: { type: "boolean", short: "o" } } });
    const ecdh = createECDH(CURVE);
    const publicKey = ecdh.generateKeys("hex");
    // Node leaves out leading zero bytes.
    const privateKey = ecdh.getPrivateKey("hex").padStart(PRIVATE_KEY_BYTES * 2, "0");

    if (values.output) {
      writeKeys(publicKey, privateKey);
      print([`Wrote ${PUBLIC_FILE} and ${PRIVATE_FILE}.`, ...ADVICE]);
    } else {
      print([`Public key:  ${publicKey}`, `Private key: ${privateKey}`, "", ...ADVICE]);
    }
    return 0;
  },
};
