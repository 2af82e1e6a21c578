function ignoreToJson(this: Record<string, unknown>, key: string): unknown {
  return this[key];
}

/** `JSON.stringify` for plain data, even where Prototype.js has given every array a `toJSON`. */
export function stringify(data: unknown): string {
  // A replacer takes the engine off its fast path, so only such pages get one.
  return JSON.stringify(data, "toJSON" in [] ? ignoreToJson : undefined);
}
