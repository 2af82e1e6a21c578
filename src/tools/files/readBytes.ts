import { createReadStream } from "node:fs";
import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { isGzip } from "../vendors/common/body.js";

const ZIP = Buffer.from("PK\x03\x04");

/** Yields the same bytes, with a first chunk that is long enough to detect the file's kind. */
async function* withHead(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let head: Buffer | undefined = Buffer.alloc(0);
  for await (const chunk of chunks) {
    if (!head) yield chunk;
    else if ((head = Buffer.concat([head, chunk])).length >= ZIP.length) {
      yield head;
      head = undefined;
    }
  }
  if (head) yield head;
}

async function* inflate(head: Buffer, rest: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  async function* all() {
    yield head;
    yield* rest;
  }
  try {
    // An error reaches the loop that reads the last stream.
    yield* withHead(pipeline(Readable.from(all()), createGunzip({ chunkSize: 65536 }), () => {}));
  } catch (error) {
    const isZlib = (error as NodeJS.ErrnoException).code?.startsWith("Z_");
    throw isZlib ? new Error("its gzip is cut off or damaged") : error;
  }
}

/** A file's bytes, or stdin's for `-`, gunzipped if they are gzip. */
export async function* readBytes(
  path: string,
  onBytes?: (count: number) => void,
): AsyncGenerator<Buffer> {
  async function* counted(): AsyncGenerator<Buffer> {
    for await (const chunk of path === "-" ? process.stdin : createReadStream(path)) {
      onBytes?.((chunk as Buffer).length);
      yield chunk as Buffer;
    }
  }
  const chunks = withHead(counted());
  try {
    const head = (await chunks.next()).value as Buffer;
    if (head.subarray(0, ZIP.length).equals(ZIP)) {
      throw new Error("it is a zip archive, or a spreadsheet; unpack or convert it first");
    }
    if (isGzip(head)) return yield* inflate(head, chunks);
    yield head;
    yield* chunks;
  } finally {
    await chunks.return(undefined);
  }
}
