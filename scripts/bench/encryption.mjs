import { createECDH } from "node:crypto";
import { INSECURE_HOST } from "../lib/chromium.cjs";
import { alternate, verdict } from "./common.mjs";

const EVENTS = 100;
/** The benchmark's event has this many values that get a ciphertext. */
const VALUES = 19;

/** What 3.x does: a fresh noble key pair and ECDH for each value. */
function encryptEachValue({ key, count }) {
  for (let i = 0; i < count; i++) {
    const secret = self.p256.utils.randomSecretKey();
    self.p256.getPublicKey(secret, false);
    const aesKey = self.p256.CURVE.hash(self.p256.getSharedSecret(secret, key).subarray(1));
    self.gcm(aesKey, crypto.getRandomValues(new Uint8Array(16))).encrypt(new Uint8Array(8));
  }
}

async function trackInTurn(count) {
  for (let n = 0; n < count; n++)
    await self.inspector.trackSchemaFromEvent("Order Completed", self.orderCompleted(n));
  await self.inspector.flush();
}

export async function encryption(rig) {
  const key = createECDH("prime256v1").generateKeys("hex");

  const baseline = () =>
    rig.withPage({ sdk: "none" }, async ({ page, cpuOf }) => {
      await page.evaluate(encryptEachValue, { key, count: VALUES });
      return (
        (await cpuOf(() => page.evaluate(encryptEachValue, { key, count: VALUES * EVENTS }))) /
        EVENTS
      );
    });
  const ours = (host) => () =>
    rig.withPage(
      { sdk: "full", host, options: { env: "staging", publicEncryptionKey: key } },
      async ({ page, cpuOf }) => {
        await page.evaluate(trackInTurn, 1);
        const cpu = await cpuOf(() => page.evaluate(trackInTurn, EVENTS));
        const count = JSON.stringify(rig.api.events).split("encryptedPropertyValue").length - 1;
        if (count !== VALUES * (EVENTS + 1)) throw new Error(`${count} values arrived encrypted.`);
        return cpu / EVENTS;
      },
    );

  const [perValue, ...costs] = await alternate(3, [
    baseline,
    ours("localhost"),
    ours(INSECURE_HOST),
  ]);
  ["WebCrypto", "noble, on http"].forEach((name, index) => {
    const millis = (micros) => `${(micros / 1000).toFixed(2)} ms`;
    const ratio = perValue / costs[index];
    const figures = `${millis(costs[index])} an event, baseline ${millis(perValue)}: ${ratio.toFixed(1)}× cheaper`;
    verdict(`Encryption, ${name}`, figures, "10×", ratio >= 10);
  });
}
