import { hasEngine, startEngine } from "../../../scripts/lib/engines.cjs";
import { listenOnLoopback, useApi } from "./api";
import { bundle } from "./chromium";
import { eventually, sleep } from "./wait";

/** Under CI a missing browser is a failure, which startEngine reports. */
export function describeEngine(name, body) {
  const canRun = hasEngine(name) || process.env.CI;
  if (!canRun) process.stderr.write(`Skipping the tests in ${name}, which was not found.\n`);
  (canRun ? describe : describe.skip)(name, body);
}

/** What each page's script can use. It runs in the browser. */
function installHelpers(entry, endpoint, home) {
  const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const create = () =>
    (self.inspector = new self.entries[entry]({
      apiKey: "k",
      env: "prod",
      version: "1",
      endpoint,
    }));
  const track = (...names) =>
    names.forEach((name) => self.inspector.trackSchemaFromEvent(name, {}));
  const say = (text) => fetch(`/say?${text}`).then((response) => response.text());
  async function until(text) {
    while ((await say(`?${text}`)) !== "true") await sleep(50);
  }
  // A navigation during load replaces the history entry.
  const loaded = new Promise((resolve) => addEventListener("load", () => setTimeout(resolve, 50)));
  const finish = () => until("over").then(() => location.replace(home));
  Object.assign(self, { sleep, create, track, say, until, loaded, finish });
}

/**
 * One browser whose tab drives itself. Each test gives it a fresh origin, and pages as
 * `{ path: script }`. A page can `say` things, wait `until` the test has, and must `finish`.
 */
export function useEngine(name) {
  const api = useApi();
  let sdk, home, stop, site, nextUrl;
  const tab = { api, said: [] };

  beforeAll(async () => {
    sdk = bundle(`self.entries = {
      full: require("avo-inspector").AvoInspector, lite: require("avo-inspector/lite").AvoInspector };`);
    home = await listenOnLoopback((request, response) => {
      response.setHeader("Cache-Control", "no-store");
      if (request.url === "/next") {
        response.end(nextUrl);
        tab.isHome = !nextUrl;
        nextUrl = undefined;
        return;
      }
      response.setHeader("Content-Type", "text/html");
      response.end(`<script>(async function poll() {
        const url = await (await fetch("/next")).text();
        if (url) location.replace(url); else setTimeout(poll, 50);
      })()</script>`);
    });
    stop = startEngine(name, home.url);
  });
  afterAll(() => Promise.all([stop?.(), home.close()]));

  afterEach(async () => {
    tab.said.push("over");
    await eventually(() => expect(tab.isHome).toBe(true)).catch(async () => {
      // A tab that is lost must not fail the tests that follow.
      await stop();
      stop = startEngine(name, home.url);
    });
    await site?.close();
  });

  tab.run = async (entry, pages) => {
    await eventually(() => expect(tab.isHome).toBe(true), 60);
    tab.said = [];
    site = await listenOnLoopback(async (request, response) => {
      const [, path, text] = /^([^?]*)\??(.*)/.exec(request.url);
      if (path === "/sdk.js") return response.end(sdk);
      if (path === "/say") {
        response.setHeader("Cache-Control", "no-cache");
        if (!text.startsWith("?")) tab.said.push(text);
        return response.end(String(tab.said.includes(text.slice(1))));
      }
      // A hidden tab's own timers are throttled.
      if (path === "/wait") return void setTimeout(() => response.end(), Number(text));
      if (text === "slow") await sleep(700);
      response.setHeader("Content-Type", "text/html");
      response.end(`<!doctype html><script src="/sdk.js"></script><body><script>
        (${installHelpers})("${entry}", "${api.url}", "${home.url}");
        loaded.then(async () => { ${pages[path] ?? ""} }).catch((error) => say("error:" + error));
      </script>`);
    });
    tab.isHome = false;
    nextUrl = site.url;
  };

  tab.hears = (text) => eventually(() => expect(tab.said).toContain(text));

  /** Waits for the names, then for longer than a save and an adoption take, to catch a double. */
  tab.expectOnce = async (names) => {
    await eventually(() => expect(api.events.length).toBeGreaterThanOrEqual(names.length)).catch(
      () => {},
    );
    await sleep(1500);
    expect(api.names().sort()).toEqual([...names].sort());
  };
  return tab;
}
