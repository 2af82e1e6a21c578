import { gcm } from "@noble/ciphers/aes";
import { randomBytes } from "@noble/ciphers/webcrypto";
import { sha256 } from "@noble/hashes/sha2";
import type { Bytes, Session } from "./format.js";
import { p256 } from "./p256.js";

/** Building a wider table would delay the first event by more than it saves on later ones. */
const TABLE_BITS = 6;

/** Throws if the key is not a point on the curve. */
export function uncompress(publicKey: Bytes): Bytes {
  return p256.Point.fromHex(publicKey).toBytes(false) as Bytes;
}

/** For plain http pages, where browsers withhold WebCrypto. */
export function nobleSessions(recipientKey: Bytes): () => Session {
  // Every event multiplies this same point, which a table makes several times quicker.
  const recipient = p256.Point.fromHex(recipientKey).precompute(TABLE_BITS);
  return () => {
    const secret = p256.utils.randomSecretKey();
    const shared = recipient.multiply(p256.Point.Fn.fromBytes(secret));
    const key = sha256(shared.toBytes(true).subarray(1));
    return {
      publicKey: p256.getPublicKey(secret, false),
      randomBytes: (length) => randomBytes(length) as Bytes,
      seal: (iv, plaintext) => gcm(key, iv).encrypt(plaintext),
    };
  };
}
