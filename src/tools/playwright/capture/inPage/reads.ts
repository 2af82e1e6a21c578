// Notes whether the page is waiting for a body, storage or a lock, as libraries do.
import { realNow, wrap, type AnyFunction } from "./browser.js";

/** A read that takes longer is probably one of the app's streams. */
const LONGEST_MS = 2000;

const reads = new Set<{ at: number }>();

export const isReading = () => [...reads].some(({ at }) => realNow() - at < LONGEST_MS);

function begin(): () => void {
  const read = { at: realNow() };
  reads.add(read);
  return () => void reads.delete(read);
}

const prototypeOf = (name: string) =>
  (Reflect.get(globalThis, name) as { prototype: object } | undefined)?.prototype;

/** The methods return a promise or, with `endsOn`, an object that fires one of those events. */
function follow(className: string, methods: string, endsOn?: string): void {
  wrap(prototypeOf(className), methods, (target, self, args) => {
    const result = Reflect.apply(target, self, args);
    const end = begin();
    if (!endsOn) return (result as Promise<unknown>).finally(end);
    for (const type of endsOn.split(" ")) (result as EventTarget).addEventListener(type, end);
    return result;
  });
}

/** Only getting a lock and giving it back count, since an app may hold one for ever. */
function requestLock(target: AnyFunction, self: unknown, args: unknown[]): unknown {
  const task = args[args.length - 1] as AnyFunction;
  if (typeof task !== "function") return Reflect.apply(target, self, args);
  let end = begin();
  async function whileHeld(lock: unknown): Promise<unknown> {
    end();
    try {
      return await task(lock);
    } finally {
      end = begin();
    }
  }
  const result = Reflect.apply(target, self, [...args.slice(0, -1), whileHeld]);
  return (result as Promise<unknown>).finally(() => end());
}

export function watchReads(): void {
  wrap(prototypeOf("LockManager"), "request", requestLock);
  follow("Response", "arrayBuffer blob json text");
  follow("Blob", "arrayBuffer text");
  follow("CookieStore", "get getAll set");
  follow("IDBFactory", "open", "success error");
  follow("IDBDatabase", "transaction", "complete abort");
}
