/** For what a browser may lack or refuse: gives `undefined` in place of the error. */
export function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
