import type { Tell } from "./messages.js";
import type { Wrap } from "./wrap.js";

/** Keeps a popup that closes itself open until its libraries have sent their events. */
export function delayClose(wrap: Wrap, tell: Tell): void {
  if (self !== top) return;
  wrap(globalThis, "close", (close) => {
    void tell({ type: "closing" }).then(() => Reflect.apply(close, self, []));
  });
}
