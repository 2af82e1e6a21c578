import { createDecipheriv, createECDH, createHash } from "node:crypto";
import vectors from "../vectors/encryption.json";

const sha256 = (data) => createHash("sha256").update(data).digest();

export function keysFrom(phrase) {
  const ecdh = createECDH("prime256v1");
  ecdh.setPrivateKey(sha256(phrase));
  return {
    privateKey: sha256(phrase).toString("hex"),
    publicKey: ecdh.getPublicKey("hex"),
    compressedKey: ecdh.getPublicKey("hex", "compressed"),
    /** Straight from the format's description, with none of the product's code. */
    decrypt(encrypted) {
      const bytes = Buffer.from(encrypted, "base64");
      expect(bytes[0]).toBe(0);
      const key = sha256(ecdh.computeSecret(bytes.subarray(1, 66)));
      const decipher = createDecipheriv("aes-256-gcm", key, bytes.subarray(66, 82));
      decipher.setAuthTag(bytes.subarray(82, 98));
      return JSON.parse(Buffer.concat([decipher.update(bytes.subarray(98)), decipher.final()]));
    },
  };
}

export const keys = keysFrom(vectors.keyPhrase);

export const ciphertextsOf = (events) =>
  Array.from(
    JSON.stringify(events).matchAll(/"encryptedPropertyValue":"(.*?)"/g),
    (match) => match[1],
  );
