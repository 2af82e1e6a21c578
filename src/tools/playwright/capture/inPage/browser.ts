// The ways in which the agent uses the browser, and watches it without changing what it does.
import { ignore } from "../../../../support/safely.js";
import { BINDING, type PageMessage } from "./messages.js";

export type AnyFunction = (...args: unknown[]) => unknown;
type Trap = (target: AnyFunction, self: unknown, args: unknown[]) => unknown;

// These are taken before the page or `page.clock` can replace them.
export const realNow = Date.now;
export const realSetTimeout = setTimeout.bind(globalThis);
export const realFetch = fetch.bind(globalThis);

/** Makes the ids of this frame's timers and navigations differ from those of all other documents. */
export const documentId = crypto.getRandomValues(new Uint32Array(1))[0];

/** Resolves with the answer of the capture in Node. */
export function tell(message: PageMessage): Promise<unknown> {
  const binding = Reflect.get(globalThis, BINDING) as AnyFunction | undefined;
  return Promise.resolve(binding?.(message)).catch(ignore);
}

/** Puts `trap` around each named function. The property stays a plain one, which the page may replace. */
export function wrap(owner: object | undefined, names: string, trap: Trap): void {
  for (const name of names.split(" ")) {
    const original = owner && (Reflect.get(owner, name) as AnyFunction | undefined);
    if (original) Reflect.set(owner, name, new Proxy(original, { apply: trap }));
  }
}

/** The array's own `push` is not enumerable, so the page's loops do not meet it. */
export function wrapPush(array: unknown[], trap: Trap): void {
  const value = new Proxy(array.push as AnyFunction, { apply: trap });
  Reflect.defineProperty(array, "push", { value, writable: true, configurable: true });
}

/** Calls `onCreated` with each new instance of a global class, and its constructor's arguments. */
export function watchClass<T>(name: string, onCreated: (made: T, args: unknown[]) => void): void {
  const original = Reflect.get(globalThis, name) as AnyFunction | undefined;
  if (!original) return;
  original.prototype.constructor = new Proxy(original, {
    construct(target, args, subclass) {
      const made = Reflect.construct(target, args, subclass) as T & object;
      onCreated(made, args);
      return made;
    },
  });
  Reflect.set(globalThis, name, original.prototype.constructor);
}

/** The listener runs before the page's own. */
export function listen<T extends Event>(types: string, listener: (event: T) => unknown): void {
  for (const type of types.split(" "))
    addEventListener(type, listener as EventListener, { capture: true, passive: true });
}

const waitingForTask: (() => void)[] = [];
let channel: MessageChannel | undefined;

/** Unlike a timer, this is neither faked nor slowed. */
export function nextTask(): Promise<void> {
  return new Promise((resolve) => {
    channel ??= new MessageChannel();
    channel.port1.onmessage = () => waitingForTask.shift()!();
    waitingForTask.push(resolve);
    channel.port2.postMessage(0);
  });
}
