// Helpers that keep a failure from reaching the page.

/** For what a browser may lack or refuse: gives `undefined` in place of the error. */
export function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

/** With a `detail`, the console reads `message` as a format string: keep users' text out of it. */
export function log(level: "log" | "warn" | "error", message: string, detail?: unknown): void {
  const text = "[Avo Inspector] " + message;
  // Some pages replace the console with one that throws.
  attempt(() => (detail ? console[level](text, detail) : console[level](text)));
}

export function createWarnOnce(): (message: string) => void {
  const said: Record<string, boolean> = {};
  return (message) => {
    if (!said[message]) log("warn", message);
    said[message] = true;
  };
}

/** For a failure or a result that does not matter. */
export const ignore = () => undefined;
