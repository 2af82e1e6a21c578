// The contexts that a test, or a team's own fixture, makes for itself.
import type { Browser, BrowserContext, BrowserType } from "@playwright/test";
import { holdBack } from "./holdBack.js";
import type { Session } from "./Session.js";

type Maker<T> = (...args: unknown[]) => Promise<T>;

const watched = new WeakSet<object>();

/** Lets `prepare` have what a method makes, before its caller does. */
function follow<T>(owner: object, name: string, prepare: (made: T) => unknown): void {
  const make = (Reflect.get(owner, name) as Maker<T>).bind(owner);
  const followed: Maker<T> = async (...args) => {
    const made = await make(...args);
    await prepare(made);
    return made;
  };
  Object.assign(owner, { [name]: followed });
}

export function watchBrowser(browser: Browser, session: Session): void {
  if (watched.has(browser)) return;
  watched.add(browser);
  follow<BrowserContext>(browser, "newContext", (context) => session.watch(context));
  holdBack(browser, "close", () => session.drain());
}

export function watchLaunches(type: BrowserType, session: Session): void {
  follow<BrowserContext>(type, "launchPersistentContext", (context) => session.watch(context));
  for (const name of ["launch", "connect", "connectOverCDP"])
    follow<Browser>(type, name, (browser) => watchBrowser(browser, session));
}
