// Each function in this folder goes into the page as text, so it may use nothing from outside itself.

export type AnyFunction = (...args: unknown[]) => unknown;
export type Wrap = typeof wrap;

/** Puts `trap` around a function. The property stays a plain one, which the page may replace. */
export function wrap(
  owner: object,
  name: string,
  trap: (target: AnyFunction, self: unknown, args: unknown[]) => unknown,
): void {
  const original = Reflect.get(owner, name) as AnyFunction | undefined;
  if (original) Reflect.set(owner, name, new Proxy(original, { apply: trap }));
}
