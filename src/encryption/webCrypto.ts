import type { Bytes, Session } from "./format.js";

const CURVE = { name: "ECDH", namedCurve: "P-256" };

/** Rejects if the 65-byte key is not a point on the curve. */
export async function webCryptoSessions(recipientKey: Bytes): Promise<() => Promise<Session>> {
  const { subtle } = crypto;
  const recipient = await subtle.importKey("raw", recipientKey, CURVE, false, []);

  return async () => {
    const pair = await subtle.generateKey(CURVE, false, ["deriveBits"]);
    const [publicKey, x] = await Promise.all([
      subtle.exportKey("raw", pair.publicKey),
      subtle.deriveBits({ name: "ECDH", public: recipient }, pair.privateKey, 256),
    ]);
    const digest = await subtle.digest("SHA-256", x);
    const key = await subtle.importKey("raw", digest, "AES-GCM", false, ["encrypt"]);
    return {
      publicKey: new Uint8Array(publicKey),
      randomBytes: (length) => crypto.getRandomValues(new Uint8Array(length)),
      seal: async (iv, plaintext) =>
        new Uint8Array(await subtle.encrypt({ name: "AES-GCM", iv }, key, plaintext)),
    };
  };
}
