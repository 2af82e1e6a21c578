/** From a popup that is about to close itself. It does so once this is answered. */
export interface Closing {
  isClosing: true;
}

export function holdClose(tell: (message: Closing) => Promise<unknown>): void {
  if (self !== top) return;
  // Not by `intercept`: a script may well have a `close` of its own.
  self.close = new Proxy(self.close, {
    apply: (close) => void tell({ isClosing: true }).then(() => Reflect.apply(close, self, [])),
  });
}
