import type { ScriptRequest } from "./messages.js";

export interface RequestWithBody {
  url: string;
  method: string;
  body?: unknown;
  /** Whether the script has set headers of its own. */
  hasHeaders?: boolean;
}

export interface BodyReader {
  /** For a page that is unloading, in which no promise for a body would be resolved. */
  readNow(request: RequestWithBody): ScriptRequest;
  read(request: RequestWithBody): Promise<ScriptRequest>;
}

/** With `remembersBlobs`, it notes what each Blob is made of, so that `readNow` can read those too. */
export function readBodies(remembersBlobs: boolean): BodyReader {
  /** A larger body is an upload, and not a batch of events. */
  const MAX_BYTES = 2_000_000;
  const { arrayBuffer } = Response.prototype;
  const partsOfBlob = new WeakMap<object, unknown[]>();
  if (remembersBlobs) {
    globalThis.Blob = Blob.prototype.constructor = new Proxy(Blob, {
      construct(target, args, subclass) {
        const blob = Reflect.construct(target, args, subclass) as Blob;
        if (Array.isArray(args[0]) && blob.size <= MAX_BYTES) partsOfBlob.set(blob, [...args[0]]);
        return blob;
      },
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

  return {
    readNow: ({ url, method, body }) => ({ url, method, bytes: bytesOf(body) }),
    async read({ url, method, body }) {
      // A stream is not read, because it can be read only once, and that is for the request itself.
      // Firefox has no `Request.body`: https://bugzilla.mozilla.org/show_bug.cgi?id=1387483.
      if (body instanceof Request)
        body = await body
          .clone()
          .arrayBuffer()
          .catch(() => body);
      if (body instanceof Blob) body = await arrayBuffer.call(new Response(body)).catch(() => body);
      return { url, method, bytes: bytesOf(body) };
    },
  };
}
