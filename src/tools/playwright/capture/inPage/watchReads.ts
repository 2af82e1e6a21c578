import type { AnyFunction, Wrap } from "./wrap.js";

/**
 * Returns a function that says whether the page is waiting for a body, storage or a lock, as
 * libraries do.
 */
export function watchReads(wrap: Wrap): () => boolean {
  /** A read that takes longer is probably one of the app's streams. */
  const LONGEST_MS = 2000;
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
      wrap(owner!, name, (target, self, args) => {
        const result = Reflect.apply(target, self, args);
        const end = begin();
        if (!endsOn) return (result as Promise<unknown>).finally(end);
        for (const type of endsOn.split(" ")) (result as EventTarget).addEventListener(type, end);
        return result;
      });
    }
  }

  /** Only getting a lock and giving it back count, since an app may hold one for ever. */
  function followLocks(locks: object): void {
    wrap(locks, "request", (target, self, args) => {
      const task = args[args.length - 1] as AnyFunction;
      if (typeof task !== "function") return Reflect.apply(target, self, args);
      let end = begin();
      async function whileHeld(lock: unknown): Promise<unknown> {
        end();
        try {
          return await Reflect.apply(task, undefined, [lock]);
        } finally {
          end = begin();
        }
      }
      const result = Reflect.apply(target, self, [...args.slice(0, -1), whileHeld]);
      return (result as Promise<unknown>).finally(() => end());
    });
  }

  if (globalThis.LockManager) followLocks(LockManager.prototype);
  follow("Response", "arrayBuffer blob json text");
  follow("Blob", "arrayBuffer text");
  follow("CookieStore", "get getAll set");
  follow("IDBFactory", "open", "success error");
  follow("IDBDatabase", "transaction", "complete abort");
  return () => [...reads].some(({ at }) => now() - at < LONGEST_MS);
}
