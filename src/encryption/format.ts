/** base64( version | ephemeral public key | IV | GCM tag | ciphertext ) */
export const FORMAT_VERSION = 0;
export const IV_BYTES = 16;
export const TAG_BYTES = 16;

export type Bytes = Uint8Array<ArrayBuffer>;

/** One event's ephemeral key, agreed with the recipient's. */
export interface Session {
  /** Uncompressed: 65 bytes. */
  publicKey: Uint8Array;
  randomBytes(length: number): Bytes;
  /** AES-256-GCM: the ciphertext, then the tag. */
  seal(iv: Bytes, plaintext: Bytes): Uint8Array | Promise<Uint8Array>;
}

/** Hex in either case, with or without `0x` and surrounding white space. */
export function parseHex(text: string): Bytes | undefined {
  const digits = /^\s*(?:0x)?((?:[\da-f]{2})+)\s*$/i.exec(text)?.[1];
  return digits ? Uint8Array.from(digits.match(/../g)!, (pair) => parseInt(pair, 16)) : undefined;
}
