import type { Wrap } from "./wrap.js";

/** Stops the ways out of a page that the page's own route does not cover. The test must be over. */
export function closeOtherExits(wrap: Wrap, sharedWorkerPorts: MessagePort[]): void {
  const doNothing = () => null;
  // A dialog would freeze the page.
  for (const name of ["alert", "confirm", "prompt", "open", "close"])
    wrap(globalThis, name, doNothing);

  // These workers make their requests outside the page.
  for (const owner of [...sharedWorkerPorts, globalThis.ServiceWorker?.prototype ?? {}])
    wrap(owner, "postMessage", doNothing);

  wrap(WebSocket.prototype, "send", doNothing);
  globalThis.WebSocket = new Proxy(WebSocket, {
    construct: () =>
      Object.assign(new EventTarget(), { readyState: 0, send: doNothing, close: doNothing }),
  });

  // A form or a link can open a new tab or start a download. A link need not be in the document for that.
  const cancel = (event: Event) => event.preventDefault();
  addEventListener("submit", cancel, true);
  addEventListener("click", cancel, true);
  wrap(HTMLFormElement.prototype, "submit", doNothing);
  for (const name of ["click", "dispatchEvent"]) wrap(HTMLAnchorElement.prototype, name, doNothing);
}
