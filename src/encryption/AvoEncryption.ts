import { describedItems } from "../support/describedItems.js";
import { loadChunk } from "../support/loadChunk.js";
import { attempt, log } from "../support/safely.js";
import type { EventProperty, ParsedEvent, Values } from "../support/types.js";
import type { ListChild } from "../support/types.js";
import { FORMAT_VERSION, IV_BYTES, parseHex, TAG_BYTES, type Session } from "./format.js";
import { webCryptoSessions } from "./webCrypto.js";

/** Adds `encryptedPropertyValue` throughout the event's schema, or nowhere. Never rejects. */
export type Encrypt = (event: ParsedEvent) => Promise<void>;

type Target = [property: EventProperty, value: unknown];

/** Pairs each property that gets a ciphertext with its value. */
function collect(children: unknown, source: unknown, targets: Target[]): Target[] {
  if (Array.isArray(source)) {
    const items = describedItems(source).map((index) => source[index]);
    const described = (children as ListChild[]).filter((child) => typeof child !== "string");
    described.forEach((child, index) => collect(child, items[index], targets));
    return targets;
  }
  for (const property of children as EventProperty[]) {
    const value = (source as Values)[property.propertyName];
    if (property.children) collect(property.children, value, targets);
    else if (value === null || /^(string|number|boolean)$/.test(typeof value))
      targets.push([property, value]);
  }
  return targets;
}

function binary(bytes: Uint8Array): string {
  let text = "";
  for (let i = 0; i < bytes.length; i++) text += String.fromCharCode(bytes[i]);
  return text;
}

async function encryptAll(session: Session, values: unknown[]): Promise<string[]> {
  const encoder = new TextEncoder();
  const header = String.fromCharCode(FORMAT_VERSION) + binary(session.publicKey);
  return Promise.all(
    values.map(async (value) => {
      const iv = session.randomBytes(IV_BYTES);
      const sealed = binary(await session.seal(iv, encoder.encode(JSON.stringify(value))));
      return btoa(header + binary(iv) + sealed.slice(-TAG_BYTES) + sealed.slice(0, -TAG_BYTES));
    }),
  );
}

async function openSessions(publicKey: string): Promise<() => Session | Promise<Session>> {
  const key = parseHex(publicKey);
  if (key?.length !== 65 && key?.length !== 33) {
    throw new Error("publicEncryptionKey must be a P-256 public key in hex, of 65 or 33 bytes.");
  }
  const hasWebCrypto = attempt(() => crypto.subtle);
  const noble =
    hasWebCrypto && key.length === 65
      ? undefined
      : await loadChunk(() => import("./nobleCrypto.js"));
  try {
    const point = noble ? noble.uncompress(key) : key;
    return hasWebCrypto ? await webCryptoSessions(point) : noble!.nobleSessions(point);
  } catch {
    throw new Error("publicEncryptionKey is not a point on the P-256 curve.");
  }
}

/** If the key is bad, it logs one error and returns `undefined`. */
export async function createEncryption(publicKey: string): Promise<Encrypt | undefined> {
  let hasFailed = false;
  function fail(error: unknown): undefined {
    if (!hasFailed) log("error", `Events are sent without values: ${(error as Error).message}`);
    hasFailed = true;
    return undefined;
  }

  const newSession = await openSessions(publicKey).catch(fail);
  if (!newSession) return undefined;

  return async ({ schema, values }) => {
    try {
      const targets = collect(schema, values, []);
      if (!targets.length) return;
      const plain = targets.map(([, value]) => value);
      const encrypted = await encryptAll(await newSession(), plain);
      targets.forEach(([property], index) => (property.encryptedPropertyValue = encrypted[index]));
    } catch (error) {
      fail(error);
    }
  };
}
