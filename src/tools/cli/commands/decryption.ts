import { createDecipheriv, createECDH, createHash } from "node:crypto";
import { FORMAT_VERSION, IV_BYTES, parseHex, TAG_BYTES } from "../../../encryption/format.js";
import { readTextFile } from "../../files/readText.js";
import { InputError } from "../../InputError.js";

export const CURVE = "prime256v1";
export const PRIVATE_KEY_BYTES = 32;
/** Format 1 is that of Avo's SDK for iOS. */
const IV_BYTES_BY_VERSION = new Map([
  [FORMAT_VERSION, IV_BYTES],
  [1, 12],
]);

/** Gives a value's JSON. Throws an InputError that names why it cannot. */
export type Decrypt = (encrypted: string) => string;

function split(encrypted: string) {
  if (!/^[A-Za-z\d+/_-]*=*$/.test(encrypted)) throw new InputError("it is not base64");
  const bytes = Buffer.from(encrypted, "base64");
  if (bytes.length && !IV_BYTES_BY_VERSION.has(bytes[0])) {
    throw new InputError(`its format version, ${bytes[0]}, is unknown`);
  }
  const ivAt = 1 + (bytes[1] === 4 ? 65 : 33);
  const tagAt = ivAt + (IV_BYTES_BY_VERSION.get(bytes[0]) ?? 0);
  const textAt = tagAt + TAG_BYTES;
  if (bytes.length <= textAt) throw new InputError(`it is truncated, at ${bytes.length} bytes`);
  return {
    ephemeralKey: bytes.subarray(1, ivAt),
    iv: bytes.subarray(ivAt, tagAt),
    tag: bytes.subarray(tagAt, textAt),
    ciphertext: bytes.subarray(textAt),
  };
}

export async function readPrivateKey(path: string): Promise<Decrypt> {
  const secret = parseHex(await readTextFile(path));
  const ecdh = createECDH(CURVE);
  if (secret?.length === 65 || secret?.length === 33) {
    throw new InputError(`${path} holds a public key. The private key is needed.`);
  }
  try {
    ecdh.setPrivateKey(secret?.length === PRIVATE_KEY_BYTES ? secret : Buffer.alloc(0));
  } catch {
    throw new InputError(`${path} is not a P-256 private key, which is 64 hex digits.`);
  }

  // All the values of one event share their ephemeral key.
  let last: { ephemeralKey: Buffer; key: Buffer } | undefined;
  function keyFor(ephemeralKey: Buffer): Buffer {
    if (last?.ephemeralKey.equals(ephemeralKey)) return last.key;
    try {
      const key = createHash("sha256").update(ecdh.computeSecret(ephemeralKey)).digest();
      return (last = { ephemeralKey, key }).key;
    } catch {
      throw new InputError("its ephemeral key is damaged");
    }
  }

  return (encrypted) => {
    const { ephemeralKey, iv, tag, ciphertext } = split(encrypted);
    const decipher = createDecipheriv("aes-256-gcm", keyFor(ephemeralKey), iv).setAuthTag(tag);
    try {
      return Buffer.concat([decipher.update(ciphertext), decipher.final()]).toString();
    } catch {
      // GCM cannot distinguish these causes.
      throw new InputError("bad authentication tag: wrong key, or a changed or truncated value");
    }
  };
}
