import type { Intercept } from "./intercept.js";

/** Returns a function that tells whether the page waits for a body or for storage, as libraries do. */
export function watchReads(intercept: Intercept): () => boolean {
  /** A longer one is a stream of the app's. */
  const LONGEST_MS = 1000;
  const { now } = Date;
  const reads = new Set<{ at: number }>();

  function begin(): () => void {
    const read = { at: now() };
    reads.add(read);
    return () => void reads.delete(read);
  }
  function follow(className: string, methods: string, endsOn?: string): void {
    const owner = (Reflect.get(globalThis, className) as { prototype: object } | undefined)
      ?.prototype;
    for (const name of owner ? methods.split(" ") : []) {
      intercept(owner!, name, (target, self, args) => {
        const result = Reflect.apply(target, self, args);
        const end = begin();
        if (!endsOn) return (result as Promise<unknown>).finally(end);
        for (const type of endsOn.split(" ")) (result as EventTarget).addEventListener(type, end);
        return result;
      });
    }
  }

  follow("Response", "arrayBuffer blob json text");
  follow("Blob", "arrayBuffer text");
  follow("CookieStore", "get getAll set");
  follow("IDBFactory", "open", "success error");
  follow("IDBDatabase", "transaction", "complete abort");
  return () => [...reads].some(({ at }) => now() - at < LONGEST_MS);
}
