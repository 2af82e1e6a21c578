import type { Tell } from "./messages.js";
import type { Wrap } from "./wrap.js";

/** Listening for Playwright's own event would stop it from dismissing dialogs. */
export function watchDialogs(wrap: Wrap, tell: Tell): void {
  for (const name of ["alert", "confirm", "prompt"]) {
    wrap(globalThis, name, (open, self, args) => {
      void tell({ type: "dialog", isOpen: true });
      queueMicrotask(() => void tell({ type: "dialog", isOpen: false }));
      return Reflect.apply(open, self, args);
    });
  }
}
