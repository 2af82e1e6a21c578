import { createHash } from "node:crypto";

/** A short stand-in for what must be compared, and must not be kept: a key, a cookie, a body. */
export function digest(content: string | Buffer): string {
  return createHash("sha256").update(content).digest("base64url").slice(0, 22);
}
