import { createReadStream } from "node:fs";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { ignore } from "../../support/safely.js";

const ZIP = Buffer.from("PK\x03\x04");

/** A file's bytes, or stdin's for `-`, gunzipped if they are gzip. */
export async function* readBytes(
  path: string,
  onBytes?: (count: number) => void,
): AsyncGenerator<Buffer> {
  const chunks = (path === "-" ? process.stdin : createReadStream(path)).iterator();
  const head = (await chunks.next()).value as Buffer | undefined;
  if (!head) return;
  if (head.subarray(0, ZIP.length).equals(ZIP))
    throw new Error("it is a zip archive, or a spreadsheet; unpack or convert it first");
  async function* counted(first: Buffer): AsyncGenerator<Buffer> {
    for (const part of [[first], chunks]) {
      for await (const chunk of part as AsyncIterable<Buffer>) {
        onBytes?.(chunk.length);
        yield chunk;
      }
    }
  }
  // No text begins with gzip's first byte. An error reaches the loop that reads the last stream.
  yield* head[0] === 0x1f
    ? pipeline(counted(head), createGunzip({ chunkSize: 65536 }), ignore)
    : counted(head);
}
