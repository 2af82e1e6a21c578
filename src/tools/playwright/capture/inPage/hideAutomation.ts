/** PostHog sends nothing from a browser that shows any of these signs. */
export function hideAutomation(): void {
  const plain = (text: string) => text.replace(/HeadlessChrome/g, "Chrome");
  function change<T>(owner: object | undefined, name: string, to: (value: T) => T): void {
    const get = owner && Object.getOwnPropertyDescriptor(owner, name)?.get;
    if (!get) return;
    Object.defineProperty(owner, name, {
      get: new Proxy(get, { apply: (target, self) => to(Reflect.apply(target, self, []) as T) }),
    });
  }

  change(Navigator.prototype, "webdriver", () => false);
  change(Navigator.prototype, "userAgent", plain);
  change(Navigator.prototype, "appVersion", plain);
  const { NavigatorUAData } = globalThis as { NavigatorUAData?: { prototype: object } };
  change<{ brand: string }[]>(NavigatorUAData?.prototype, "brands", (brands) =>
    brands.map((each) => ({ ...each, brand: plain(each.brand) })),
  );
}
