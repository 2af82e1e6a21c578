import { describeInChromium } from "../helpers/chromium";
import { ENTRIES, useSdkPages } from "../helpers/sdkPage";
import { numbered } from "../helpers/wait";

describeInChromium.each(ENTRIES)("%s", (entry) => {
  const { site, api, visit, track, flush, expectOnce } = useSdkPages(entry);

  test("sends from an idle page, with no cookie and no value", async () => {
    await site.context.addCookies([{ name: "session", value: "1", url: api.url }]);
    const page = await visit({ names: numbered(5) });
    await page.evaluate(() => self.inspector.setBatchFlushSeconds(0.2));
    await expectOnce(numbered(5));
    const [{ headers, text }] = api.requests;
    expect(headers).toMatchObject({ "content-type": "text/plain", "content-encoding": "gzip" });
    expect(headers.cookie).toBeUndefined();
    expect(text).not.toContain("s3cret");
  });

  test("makes at most 8 requests for 100 events during a 3 s outage", async () => {
    api.answer = () => ({ status: 503 });
    const page = await visit({ batchSize: 1 });
    await page.evaluate(async (names) => {
      for (const name of names)
        await new Promise((resolve) => setTimeout(resolve, 30, self.track([name])));
    }, numbered(100));
    api.answer = () => ({});
    await expectOnce(numbered(100));
    expect(api.requests.length).toBeLessThanOrEqual(8);
  });

  test.each(["drop", { status: 429 }])("retries by itself after %p", async (answer) => {
    api.answer = () => answer;
    expect(await flush(await visit({ names: numbered(3) }))).toBe(false);
    api.answer = () => ({});
    await expectOnce(numbered(3));
  });

  test("drops only the batch that is refused", async () => {
    api.answer = (events) => ({ status: events[0].eventName === "bad" ? 400 : 200 });
    const page = await visit({ names: ["bad"] });
    await flush(page);
    await track(page, numbered(30));
    await expectOnce(numbered(30));
    expect(site.messages).toEqual([expect.stringMatching(/^warning: .*400/)]);
  });

  test("takes a 200 that is not JSON as delivered", async () => {
    api.answer = () => ({ body: "<html>OK</html>" });
    expect(await flush(await visit({ names: ["A"] }))).toBe(true);
    await expectOnce(["A"]);
  });

  test("sends at once when the browser comes online", async () => {
    const page = await visit({ names: ["A"], isWarm: true });
    await site.context.setOffline(true);
    // Enough failures for a wait that is longer than this test waits.
    for (let i = 0; i < 7; i++)
      await page.evaluate(() => {
        dispatchEvent(new Event("online"));
        return new Promise((resolve) => setTimeout(resolve, 100));
      });
    await site.context.setOffline(false);
    await expectOnce(["A"]);
  });

  test("delivers 5,000 events from one loop, in order", async () => {
    await visit({ names: numbered(5000) });
    await expectOnce(numbered(5000));
    expect(api.names()).toEqual(numbered(5000));
  });

  test("leaves the keepalive quota to the app after 60 refusals that may not be cached", async () => {
    const page = await visit();
    api.answer = () => ({ status: 401, headers: { "Cache-Control": "no-store" } });
    const isBeaconQueued = await page.evaluate(async (url) => {
      for (let i = 0; i < 60; i++) {
        self.track(["x".repeat(500)]);
        await self.inspector.flush();
      }
      return navigator.sendBeacon(url + "/never", "x".repeat(60_000));
    }, api.url);
    expect([api.requests.length, isBeaconQueued]).toEqual([60, true]);
  });

  test("reads Retry-After from another origin that exposes it", async () => {
    const headers = { "Retry-After": "4", "Access-Control-Expose-Headers": "Retry-After" };
    api.answer = () => ({ status: 429, headers });
    const page = await visit({ names: ["A"] });
    expect([await flush(page), await flush(page), api.requests.length]).toEqual([false, false, 1]);
    api.answer = () => ({});
    await expectOnce(["A"]);
  });

  test("sends from a worker", async () => {
    site.files["/worker.js"] = `importScripts("/sdk.js");
      self.inspector = create();
      track(["A", "B"]);
      inspector.flush().then(postMessage);`;
    const page = await site.open();
    const result = await page.evaluate(
      () =>
        new Promise(
          (resolve) => (new Worker("/worker.js").onmessage = ({ data }) => resolve(data)),
        ),
    );
    expect(result).toBe(true);
    await expectOnce(["A", "B"]);
  });

  test("does not open DOM nodes, windows or other origins' frames", async () => {
    const page = await visit();
    const schema = await page.evaluate(async (src) => {
      const frame = document.body.appendChild(
        Object.assign(document.createElement("iframe"), { src }),
      );
      await new Promise((resolve) => (frame.onload = resolve));
      return self.inspector.extractSchema({ frame, window, other: frame.contentWindow });
    }, site.insecureUrl);
    expect(schema.map((each) => [each.propertyType, each.children])).toEqual(
      Array(3).fill(["object", []]),
    );
  });
});
