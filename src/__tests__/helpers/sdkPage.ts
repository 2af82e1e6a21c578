import { useApi } from "./api";
import { bundle, useBrowser } from "./chromium";
import { eventually, sleep } from "./wait";

export const ENTRIES = ["full", "lite"];

let script;

/** Pages that carry both built entries, an API for them, and the steps that delivery tests share. */
export function useSdkPages(entry, browserOptions) {
  const site = useBrowser(browserOptions);
  const api = useApi();

  beforeEach(() => {
    script ??= bundle(`
      import { AvoInspector as full } from "avo-inspector";
      import { AvoInspector as lite } from "avo-inspector/lite";
      self.entries = { full, lite };`);
    site.files["/sdk.js"] = `${script}
      self.create = (options, entry = "${entry}") =>
        new entries[entry]({ apiKey: "key", env: "prod", version: "1", endpoint: "${api.url}", ...options });
      self.track = (names, target = self.inspector) =>
        names.forEach((name) => target.trackSchemaFromEvent(name, { mail: "s3cret" }));`;
    site.files["/app"] = '<!doctype html><script src="/sdk.js"></script>';
  });

  const track = (page, names) => page.evaluate((names) => self.track(names), names);

  /**
   * Opens the app. `before` runs ahead of the inspector, as an earlier script would. A page that
   * `isWarm` has sent its first batch, so its events wait for the flush time.
   */
  async function visit({ names = [], origin, before, batchSize = 30, page, isWarm } = {}) {
    if (page) await page.goto((origin ?? site.url) + "/app");
    else page = await site.open("/app", origin);
    if (before) await page.evaluate(before, api.url);
    await page.evaluate((size) => (self.inspector = self.create()).setBatchSize(size), batchSize);
    if (isWarm) await warm(page);
    await track(page, names);
    return page;
  }

  async function warm(page) {
    await track(page, ["warm"]);
    await page.evaluate(() => self.inspector.flush());
    await eventually(() => expect(api.names().at(-1)).toBe("warm"));
    api.events.pop();
    api.requests.pop();
  }

  async function crash(page) {
    const session = await site.context.newCDPSession(page);
    session.send("Page.crash").catch(() => {});
    await page.waitForEvent("crash");
  }

  const storedNames = (page) =>
    page.evaluate(() =>
      Object.keys(localStorage)
        .filter((key) => key.includes("Queue"))
        .flatMap((key) => JSON.parse(localStorage[key]).events.map((event) => event.eventName)),
    );

  /** Waits for the names, then for longer than a save or an adoption takes, to catch a double. */
  async function expectOnce(names, seconds) {
    // Only the count while waiting: a diff of long lists would stall the API, which shares this thread.
    await eventually(() => expect(api.events.length).toBeGreaterThanOrEqual(names.length), seconds);
    await sleep(1000);
    expect(api.names().sort()).toEqual([...names].sort());
  }

  return {
    site,
    api,
    visit,
    track,
    crash,
    storedNames,
    expectOnce,
    leave: (page) => page.goto(site.url + "/elsewhere"),
    // Playwright keeps its pages visible. The tests in `engines/` hide a tab for real.
    hide: (page) =>
      page.evaluate(() => {
        Object.defineProperty(document, "visibilityState", { value: "hidden" });
        document.dispatchEvent(new Event("visibilitychange"));
      }),
    flush: (page) => page.evaluate(() => self.inspector.flush()),
  };
}
