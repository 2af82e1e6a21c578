import { describeInChromium } from "../helpers/chromium";
import { ENTRIES, useSdkPages } from "../helpers/sdkPage";
import { eventually, never, numbered } from "../helpers/wait";

const useUpQuota = (url) =>
  void fetch(url + "/never", { method: "POST", body: "x".repeat(65_536), keepalive: true }).catch(
    () => {},
  );

/**
 * If a script navigates after an `await`, and its page then stalls for some milliseconds, Chromium
 * loses the script's answer. So the next page is waited for.
 */
async function runUntilLeft(page, script, argument) {
  await page.evaluate(script, argument).catch((error) => {
    if (!error.message.includes("Execution context was destroyed")) throw error;
  });
  await page.waitForURL("**/elsewhere");
}

const cases = ENTRIES.flatMap((entry) => [
  [entry, false],
  [entry, true],
]);

describeInChromium.each(cases)("%s, with the back/forward cache %p", (entry, backForwardCache) => {
  const { site, api, visit, track, leave, flush, storedNames, expectOnce } = useSdkPages(entry, {
    backForwardCache,
  });

  test("delivers when the visitor leaves for good", async () => {
    await leave(await visit({ names: numbered(5), isWarm: true }));
    await expectOnce(numbered(5));
    expect(api.requests.map(({ headers }) => headers["content-encoding"])).toEqual([undefined]);
  });

  test("delivers when the tab is closed", async () => {
    await (await visit({ names: numbered(5), isWarm: true })).close();
    await expectOnce(numbered(5));
  });

  test("sends nothing twice when the visitor leaves and returns", async () => {
    const page = await visit({ names: ["A"], isWarm: true });
    await eventually(async () => expect(await storedNames(page)).toEqual(["A"]));
    await leave(page);
    await flush(await visit({ page, names: ["B"] }));
    await expectOnce(["A", "B"]);
  });

  test("counts a request under way as delivered, even after another script's listener", async () => {
    const before = () => addEventListener("pagehide", () => {}, true);
    const page = await visit({ before });
    api.answer = () => ({ wait: never });
    await runUntilLeft(
      page,
      async (names) => {
        self.track(names);
        await new Promise((resolve) => setTimeout(resolve, 300));
        self.track(["last"]);
        location = "/elsewhere";
      },
      numbered(30),
    );
    api.answer = () => ({});
    await visit({ page });
    await expectOnce([...numbered(30), "last"]);
  });

  test("keeps a retry that is under way in storage", async () => {
    api.answer = () => ({ status: 503 });
    const page = await visit({ names: ["A"] });
    await flush(page);
    api.answer = () => ({ status: 503, wait: never });
    await eventually(() => expect(api.requests).toHaveLength(2));
    api.answer = () => ({});
    await visit({ page });
    await expectOnce(["A"]);
  });

  test("delivers a batch that fills as the page leaves", async () => {
    const page = await visit();
    await runUntilLeft(
      page,
      (names) => (self.track(names), void (location = "/elsewhere")),
      numbered(30),
    );
    await expectOnce(numbered(30));
  });

  test("delivers events tracked inside pagehide, before and after our own listener", async () => {
    const before = () => addEventListener("pagehide", () => self.track(["early"]), true);
    const page = await visit({ names: ["A"], before });
    await page.evaluate(() => addEventListener("pagehide", () => self.track(["late"])));
    await leave(page);
    await expectOnce(["A", "early", "late"]);
  });

  test("stores what is beyond 64 KiB, for the next visit", async () => {
    const page = await visit({ names: numbered(600), batchSize: 1000, isWarm: true });
    api.answer = () => ({ wait: never });
    await leave(page);
    await eventually(() => expect(api.events.length).toBeGreaterThanOrEqual(100));
    expect((await storedNames(page)).length).toBeGreaterThan(300);
    api.answer = () => ({});
    await visit({ page });
    await expectOnce(numbered(600));
  });

  test("sends without keepalive when other scripts hold its quota", async () => {
    expect(await flush(await visit({ names: ["A"], before: useUpQuota }))).toBe(true);
    await expectOnce(["A"]);
  });

  // The browser reports a refusal one task later. A next page that commits before that task, as
  // one from loopback can on a busy machine, is the loss that docs/delivery.md states.
  const delayNextPage = () =>
    (site.files["/elsewhere"] = { body: "<!doctype html>", delayMs: 500 });

  test("loses nothing on leaving when other scripts hold the keepalive quota", async () => {
    delayNextPage();
    const page = await visit({ names: numbered(5), before: useUpQuota });
    await leave(page);
    await visit({ page });
    await expectOnce(numbered(5));
  });

  test("loses nothing when other scripts take the quota inside pagehide", async () => {
    const before = `addEventListener("pagehide", () => (${useUpQuota})("${api.url}"), true)`;
    const page = await visit({ names: numbered(5), before });
    await leave(page);
    await visit({ page });
    await expectOnce(numbered(5));
  });

  if (!backForwardCache) return;

  async function goBack(page) {
    await page.goBack({ waitUntil: "commit" });
    // Only a restored page still has its inspector.
    await eventually(async () => expect(await page.evaluate("!!self.inspector")).toBe(true));
  }

  test("stays eligible for the cache, and tracks on when restored", async () => {
    const page = await visit({ names: ["A"] });
    await leave(page);
    await goBack(page);
    await track(page, ["B"]);
    expect(await flush(page)).toBe(true);
    await expectOnce(["A", "B"]);
  });

  test.each([true, false])(
    "sends a cached page's queue once; adopted meanwhile: %p",
    async (isAdopted) => {
      api.answer = () => ({ status: 503 });
      const page = await visit({ names: ["A"] });
      await flush(page);
      await leave(page);
      api.answer = () => ({});
      if (isAdopted) {
        await visit();
        await eventually(() => expect(api.names()).toEqual(["A"]));
      }
      await goBack(page);
      await track(page, ["B"]);
      await flush(page);
      await expectOnce(["A", "B"]);
      expect(site.messages).toEqual([]);
    },
  );
});
