// Runs in Electron's main process, before the app. An app opens its windows once Electron is ready,
// which is often before `launch` returns. So the app hears of that only when its context is watched.
import type { EventEmitter } from "node:events";
import { createRequire } from "node:module";

interface App extends EventEmitter {
  isReady(): boolean;
  whenReady(): Promise<unknown>;
}

interface Session {
  webRequest: { onBeforeRedirect(listener: () => void): void };
}

const { app } = createRequire(__filename)("electron") as { app: App };
const { on, isReady, whenReady } = app;

let isWatched = false;
// fixture/watchElectron.ts emits this event.
const watched = new Promise((resolve) =>
  app.once("avo-inspector is watching", () => resolve((isWatched = true))),
);

app.isReady = () => isWatched && isReady.call(app);
app.whenReady = () => watched.then(() => whenReady.call(app));
// Playwright's own preload emits `ready` in a way that a new `emit` would not see.
app.on = app.addListener = (name, listener) =>
  on.call(
    app,
    name,
    name === "ready" ? (...args) => void watched.then(() => listener.apply(app, args)) : listener,
  ) as App;

// In Electron 41, the requests that a route of Playwright's lets through fail at random, unless their
// session has a `webRequest` listener. One of the app's own would simply replace this one.
app.on("session-created", ({ webRequest }: Session) => webRequest.onBeforeRedirect(() => {}));

// The app must not take this file for one of its arguments.
process.argv.splice(process.argv.indexOf(__filename) - 1, 2);
