import { listenOnLoopback } from "../helpers/api";
import { describeInChromium } from "../helpers/chromium";
import { ENTRIES, useSdkPages } from "../helpers/sdkPage";
import { eventually, numbered, sleep } from "../helpers/wait";

describeInChromium.each(ENTRIES)("%s", (entry) => {
  const { site, api, visit, flush, storedNames, expectOnce } = useSdkPages(entry);

  test("hands over on leaving although document.open() has removed its listeners", async () => {
    const page = await visit();
    await page.evaluate(() => {
      document.open();
      document.close();
      self.track(["A", "B"]);
    });
    await page.goto(site.url + "/elsewhere");
    await expectOnce(["A", "B"]);
  });

  if (entry === "full") {
    test("does not feed an app that tracks each request a while after its answer", async () => {
      const page = await site.open("/app");
      await page.evaluate(() => {
        const inspector = self.create({ env: "dev" });
        const note = ({ name }) => inspector.trackSchemaFromEvent("Request", { to: { url: name } });
        new PerformanceObserver((list) => list.getEntries().forEach(note)).observe({
          type: "resource",
        });
        inspector.trackSchemaFromEvent("A", {});
      });
      await sleep(1500);
      expect(api.requests.length).toBeLessThanOrEqual(4);
      expect(api.names()).toContain("A");
    });
  }

  test("sends 900 adopted events although it flushes as it starts", async () => {
    const page = await site.open("/app");
    // Whether the lock or the answer comes first is a race, so it is run several times.
    for (let round = 0; round < 4; round++) {
      api.events.length = 0;
      await page.goto(site.url + "/app");
      await page.evaluate(
        ([url, names]) => {
          for (let part = 0; part < 9; part++) {
            const events = names.splice(0, 100).map((eventName) => ({ eventName }));
            const key = `AvoInspectorQueueV1:${url}:${String(part).repeat(36)}`;
            localStorage[key] = JSON.stringify({ leaseEnd: 0, events });
          }
          self.inspector = self.create();
          self.track(["new"]);
          self.inspector.flush();
        },
        [api.url, numbered(900)],
      );
      await expectOnce([...numbered(900), "new"], 10);
    }
  });

  test.each([
    ["does nothing", "url", ""],
    ["tracks and flushes", "url", "track(['after']); inspector.flush()"],
    ["tracks and flushes", "insecureUrl", "track(['after']); inspector.flush()"],
  ])(
    "sends once from a tab that stood in confirm(), and then %s, on %s",
    async (_, key, afterwards) => {
      // The minute in the dialog is skipped, by the clocks of both tabs.
      const skipTime = () => {
        for (const clock of [Date, performance]) {
          const now = clock.now.bind(clock);
          clock.now = () => now() + 60_000;
        }
      };
      const page = await visit({ origin: site[key], names: numbered(5), isWarm: true });
      await eventually(async () => expect(await storedNames(page)).toHaveLength(5));
      const other = await site.open("/app", site[key]);
      const opened = page.waitForEvent("dialog");
      const resumed = page.evaluate(
        `track(["pending"]); confirm(); (${skipTime})(); ${afterwards}`,
      );
      const dialog = await opened;
      await other.evaluate(`(${skipTime})(); void create()`);
      await eventually(() => expect(api.events).toHaveLength(5));
      await dialog.accept();
      await resumed;
      await sleep(2000);
      await flush(page);
      await expectOnce([...numbered(5), "pending", ...(afterwards ? ["after"] : [])]);
    },
  );

  test("delivers through a proxy that forbids gzip's header and fails once", async () => {
    const statuses = [503];
    const names = [];
    const proxy = await listenOnLoopback(async (request, response) => {
      const body = Buffer.concat(await request.toArray());
      const status = request.method === "POST" ? (statuses.shift() ?? 200) : 204;
      if (status === 200) names.push(...JSON.parse(body).map((event) => event.eventName));
      response.writeHead(status, { "Access-Control-Allow-Origin": "*" }).end();
    });
    const page = await site.open("/app");
    await page.evaluate((endpoint) => void (self.inspector = self.create({ endpoint })), proxy.url);
    try {
      for (const prefix of "ab") {
        await page.evaluate((names) => self.track(names), numbered(30, prefix));
        await eventually(() => expect(names).toContain(prefix + 29), 10);
      }
    } finally {
      await proxy.close();
    }
    expect(names).toEqual([...numbered(30, "a"), ...numbered(30, "b")]);
  });
});
