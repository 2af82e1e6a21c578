import { createHash } from "node:crypto";

/**
 * A short hash of something that must be compared but not kept, such as a key, a cookie or a body.
 */
export function digest(content: string | Buffer): string {
  return createHash("sha256").update(content).digest("base64url").slice(0, 22);
}
