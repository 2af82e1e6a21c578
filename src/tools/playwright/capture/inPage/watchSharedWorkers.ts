import type { Tell } from "./messages.js";

/** Playwright sees nothing of a shared worker. Returns a list that gets the port of each. */
export function watchSharedWorkers(tell: Tell): MessagePort[] {
  const ports: MessagePort[] = [];
  if (globalThis.SharedWorker) {
    globalThis.SharedWorker = SharedWorker.prototype.constructor = new Proxy(SharedWorker, {
      construct(target, args, subclass) {
        const worker = Reflect.construct(target, args, subclass) as SharedWorker;
        ports.push(worker.port);
        void tell({ type: "sharedWorker", url: new URL(String(args[0]), document.baseURI).href });
        return worker;
      },
    });
  }
  return ports;
}
