// Reads a request's body into text that can be sent to Node.
import { watchClass } from "./browser.js";
import type { ScriptRequest } from "./messages.js";

/** A larger body is an upload, and not a batch of events. */
const MAX_BYTES = 2_000_000;

export interface RequestWithBody {
  url: string;
  method: string;
  body?: unknown;
  /** Whether the script has set headers of its own. */
  hasHeaders?: boolean;
}

const partsOfBlob = new WeakMap<object, unknown[]>();

/** Notes what each Blob is made of, so that `readNow` can read those too. */
export function rememberBlobs(): void {
  watchClass<Blob>("Blob", (blob, [parts]) => {
    if (Array.isArray(parts) && blob.size <= MAX_BYTES) partsOfBlob.set(blob, [...parts]);
  });
}

function bytesOf(body: unknown): string | undefined {
  if (typeof body === "string" || body instanceof URLSearchParams)
    return bytesOf(new TextEncoder().encode(String(body)));
  if (body instanceof ArrayBuffer) return bytesOf(new Uint8Array(body));
  if (ArrayBuffer.isView(body)) {
    if (body.byteLength > MAX_BYTES) return undefined;
    const bytes = new Uint8Array(body.buffer, body.byteOffset, body.byteLength);
    return Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
  }
  const parts = body ? partsOfBlob.get(body)?.map(bytesOf) : [];
  return parts?.includes(undefined) ? undefined : parts?.join("");
}

/** For a page that is unloading, in which no promise for a body would be resolved. */
export function readNow({ url, method, body }: RequestWithBody): ScriptRequest {
  return { url, method, bytes: bytesOf(body) };
}

export async function read({ url, method, body }: RequestWithBody): Promise<ScriptRequest> {
  // A stream is not read, because it can be read only once, and that is for the request itself.
  // Firefox has no `Request.body`: https://bugzilla.mozilla.org/show_bug.cgi?id=1387483.
  const source = body instanceof Request ? body.clone() : body instanceof Blob && body;
  return readNow({
    url,
    method,
    body: source ? await source.arrayBuffer().catch(() => body) : body,
  });
}
