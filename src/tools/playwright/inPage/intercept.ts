// Each function in this folder goes into the page as text, so it may use nothing from outside itself.

export type AnyFunction = (...args: unknown[]) => unknown;
export type Trap = (target: AnyFunction, self: unknown, args: unknown[]) => unknown;
export type Intercept = typeof intercept;

/** Puts `trap` around a function, and around whatever later takes its place, such as a fake clock's. */
export function intercept(owner: object, name: string, trap: Trap): void {
  const proxies = new WeakSet<object>();
  let isInside = false;
  // A replacement calls the function that it replaced, and the trap must see each call once.
  function apply(target: AnyFunction, self: unknown, args: unknown[]): unknown {
    if (isInside) return Reflect.apply(target, self, args);
    isInside = true;
    try {
      return trap(target, self, args);
    } finally {
      isInside = false;
    }
  }
  function wrap(value: unknown): unknown {
    if (typeof value !== "function" || proxies.has(value)) return value;
    const proxy = new Proxy(value as AnyFunction, { apply });
    proxies.add(proxy);
    return proxy;
  }

  let current = wrap(Reflect.get(owner, name));
  if (!current) return;
  // An accessor on a prototype would also take what is assigned to one instance.
  const property =
    owner === globalThis
      ? { get: () => current, set: (value: unknown) => void (current = wrap(value)) }
      : { value: current, writable: true };
  Object.defineProperty(owner, name, { ...property, configurable: true });
}
