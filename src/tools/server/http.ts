import type { IncomingMessage, ServerResponse } from "node:http";
import { inflate, MAX_BODY_BYTES, tooLarge } from "../vendors/common/body.js";

export interface Exchange {
  request: IncomingMessage;
  response: ServerResponse;
  query: Record<string, string | undefined>;
}

/** By method and path, such as `GET /i`. */
export type Routes = Record<string, (exchange: Exchange) => void | Promise<void>>;

/** A refusal whose message is fit to show to the sender. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export function sendJson(response: ServerResponse, status: number, json: string): void {
  response.writeHead(status, { "Content-Type": "application/json; charset=utf-8" }).end(json);
}

/** Browser trackers send credentials, so the origin is echoed: `*` would be refused. */
export function allowOtherOrigins({ headers }: IncomingMessage, response: ServerResponse): void {
  response.setHeader("Vary", "Origin");
  response.setHeader("Access-Control-Allow-Origin", headers.origin ?? "*");
  response.setHeader("Access-Control-Allow-Credentials", "true");
  response.setHeader("Access-Control-Allow-Methods", "GET, POST");
  response.setHeader(
    "Access-Control-Allow-Headers",
    headers["access-control-request-headers"] ?? "Content-Type, Content-Encoding",
  );
  response.setHeader("Access-Control-Allow-Private-Network", "true");
  response.setHeader("Access-Control-Max-Age", "600");
}

function readBytes(request: IncomingMessage): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    if (Number(request.headers["content-length"]) > MAX_BODY_BYTES) return reject(tooLarge());
    request.on("data", (chunk: Buffer) => {
      size += chunk.length;
      // The rest is read and thrown away, so that the sender gets to see the answer.
      if (size > MAX_BODY_BYTES) reject(tooLarge());
      else chunks.push(chunk);
    });
    request.on("end", () => resolve(Buffer.concat(chunks)));
    request.on("error", () => reject(new HttpError(400, "The request was cut off.")));
  });
}

/** Gunzipped if its header says so. Throws a BodyError if it is too large or corrupted. */
export async function readBody(request: IncomingMessage): Promise<Buffer> {
  const bytes = await readBytes(request);
  const encoding = request.headers["content-encoding"]?.toLowerCase() ?? "identity";
  if (encoding === "identity") return bytes;
  if (encoding !== "gzip") throw new HttpError(400, "Content-Encoding must be gzip, or absent.");
  return inflate(bytes);
}
