// Stops the ways out of a page that neither its route nor the wrappers of its requests cover.
import { tell, watchClass, wrap } from "./browser.js";

const sharedWorkerPorts: MessagePort[] = [];
export let isCutOff = false;

/** Playwright sees nothing of a shared worker. */
export function watchSharedWorkers(): void {
  watchClass<SharedWorker>("SharedWorker", ({ port }, [url]) => {
    sharedWorkerPorts.push(port);
    void tell({ type: "sharedWorker", url: new URL(String(url), document.baseURI).href });
  });
}

/** Unlike a route, this also stops a navigation that a service worker would answer. */
export function cancelNavigations(): void {
  const navigation = Reflect.get(globalThis, "navigation") as EventTarget | undefined;
  navigation?.addEventListener?.("navigate", (event) => {
    const { destination } = event as Event & { destination: { sameDocument: boolean } };
    if (!destination.sameDocument) event.preventDefault();
  });
}

/** The page's test must be over. */
export function cutOff(): void {
  if (isCutOff) return;
  isCutOff = true;
  cancelNavigations();
  const doNothing = () => null;
  // A dialog would freeze the page.
  wrap(globalThis, "alert confirm prompt open close", doNothing);

  // These workers make their requests outside the page.
  for (const owner of [...sharedWorkerPorts, globalThis.ServiceWorker?.prototype])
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
  wrap(HTMLAnchorElement.prototype, "click dispatchEvent", doNothing);
}
