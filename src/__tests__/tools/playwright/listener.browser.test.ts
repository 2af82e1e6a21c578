import { readFileSync } from "node:fs";
import { inspectTraffic } from "../../../../dist/playwright/index";
import { describeInChromium, useBrowser } from "../../helpers/chromium";
import { useCli } from "../../helpers/cli";
import { summarise } from "../../helpers/plans";
import { eventually } from "../../helpers/wait";

const cli = useCli();

// GA4's events have no id, so one that was read twice would count twice.
const PAGE = `<script>
  const send = (name) => navigator.sendBeacon("/g/collect", new Blob(["en=" + name + "&epn.n=1"], { type: "text/plain" }));
  const onLeaving = (name) => addEventListener("pagehide", () => send(name));
</script>`;

describeInChromium("inspectTraffic", () => {
  const site = useBrowser();
  const hits = () => site.requested.filter((path) => path === "/g/collect");
  beforeEach(() => void (site.files["/"] = PAGE));

  test.each([false, true])(
    "sees pages, frames, popups and leaving beacons once each, with block: %p",
    async (block) => {
      const traffic = await inspectTraffic(site.context, { block });
      const page = await site.open();
      await page.evaluate(`send("page"); send("page"); onLeaving("link")`);
      await page.goto(site.url + "/?next");

      await page.evaluate(
        `new Promise((onload) => document.body.append(Object.assign(document.createElement("iframe"), { src: "/", onload })))`,
      );
      await page.frames()[1].evaluate(`send("frame"); onLeaving("frame_left")`);
      const [popup] = await Promise.all([
        page.waitForEvent("popup"),
        page.evaluate(`void open("/")`),
      ]);
      await popup.waitForLoadState();
      await popup.evaluate(`send("popup"); onLeaving("popup_closed"); setTimeout(close, 100)`);
      await traffic.waitFor("popup_closed");
      await page.evaluate(`onLeaving("closed")`);
      await page.close();

      expect(await traffic.waitFor("closed")).toEqual({
        event: "closed",
        properties: { n: 1 },
        source: "ga4",
      });
      expect(await traffic.issues()).toEqual([]);
      expect(traffic.events.map(({ event }) => event).sort()).toEqual([
        "closed",
        "frame",
        "frame_left",
        "link",
        "page",
        "page",
        "popup",
        "popup_closed",
      ]);
      await eventually(() => expect(hits()).toHaveLength(block ? 0 : 8));
    },
  );

  test.each(["url", "insecureUrl"])(
    "sees the requests that a page makes while the next page, at %s, is replacing it",
    async (key) => {
      const [page, witness] = [await site.open(), await site.open()];
      const countSent = () => witness.evaluate(() => Number(localStorage.sent));
      // This route runs after ours, so the page begins to send once the navigation is released.
      await site.context.route("**/?next", async (route) => {
        await witness.evaluate(() => (localStorage.isLeaving = true));
        await witness.waitForFunction(() => localStorage.sent);
        await route.continue();
      });
      const traffic = await inspectTraffic(site.context, { block: true });
      await page.evaluate(`void setInterval(() => {
        if (!localStorage.isLeaving) return;
        const xhr = new XMLHttpRequest();
        xhr.open("POST", "/g/collect?en=late&epn.n=" + (localStorage.sent = Number(localStorage.sent ?? 0) + 1));
        xhr.send();
        for (const end = Date.now() + 30; Date.now() < end; );
      }, 10)`);
      await page.goto(site[key] + "/?next");
      await eventually(async () => {
        await traffic.issues();
        expect(traffic.events).toHaveLength(await countSent());
      });
      expect(hits()).toEqual([]);
    },
  );

  test("checks a fetch and a beacon that the page's CSP blocks, and reports them", async () => {
    site.files["/"] = { body: PAGE, headers: { "Content-Security-Policy": "connect-src 'none'" } };
    const record = cli.path("events.ndjson");
    const traffic = await inspectTraffic(site.context, { record });
    await (
      await site.open()
    ).evaluate(`
      send("beacon");
      fetch("/g/collect", { method: "POST", body: "en=fetch" }).catch(() => {});
      void fetch(new Request("/g/collect", { method: "POST", body: "en=request" })).catch(() => {});`);
    await Promise.all(["beacon", "fetch", "request"].map((name) => traffic.waitFor(name)));
    expect(cli.run(["check", record]).stdout.match(/Security-Policy blocked it/g)).toHaveLength(3);
  });

  test("leaves other contexts alone, and shares a recording with them", async () => {
    const other = await site.browser.newContext();
    const record = cli.path("results/events.ndjson");
    const traffics = [
      await inspectTraffic(site.context, { record, block: true }),
      await inspectTraffic(other, { record, block: false }),
    ];
    for (const [index, context] of [site.context, other].entries()) {
      const page = await context.newPage();
      await page.goto(site.url);
      await page.evaluate(`onLeaving("e${index}")`);
      await page.goto(site.url + "/?next");
      await traffics[index].waitFor(`e${index}`);
    }
    await eventually(() => expect(hits()).toHaveLength(1));
    await other.close();
    expect(traffics.map(({ events }) => events.map(({ event }) => event))).toEqual([
      ["e0"],
      ["e1"],
    ]);
    expect(readFileSync(record, "utf8").trim().split("\n").map(JSON.parse)).toMatchObject([
      { eventName: "e0" },
      { eventName: "e1" },
    ]);
  });

  test("blocks a vendor's request at any path, with its copies, and none of the app's own", async () => {
    const traffic = await inspectTraffic(site.context, { block: true, ignoreHosts: ["localhost"] });
    const page = await site.open();
    await page.evaluate(
      async (ignored) => {
        const post = (url, body) => fetch(url, { method: "POST", body, mode: "no-cors" });
        await post("/m7x2/ag/g/c?v=2&tid=G-1&en=purchase&epn.value=2");
        await post("/measurement/conversion?tid=G-1&en=purchase&value=2");
        await post("/m1/", '{"event":"buy","properties":{"mp_lib":"web"}}');
        await post("/api/v1/page", '{"type":"page"}');
        await post("/api/batch", "[]");
        await post(ignored + "/g/collect?en=ad");
      },
      site.url.replace("127.0.0.1", "localhost"),
    );
    expect(traffic.events.map(({ event }) => event)).toEqual(["purchase", "buy"]);
    expect(site.requested.filter((path) => !/^\/(favicon.ico)?$/.test(path))).toEqual([
      "/api/v1/page",
      "/api/batch",
      "/g/collect",
    ]);
  });

  test.each([false, true])(
    "sees once what a service worker forwards, with block: %p",
    async (block) => {
      site.files["/sw.js"] = `onactivate = () => clients.claim();
      onfetch = (event) => event.respondWith(fetch(event.request));`;
      const traffic = await inspectTraffic(site.context, { block, audit: false });
      const page = await site.open();
      await page.evaluate(async () => {
        navigator.serviceWorker.register("/sw.js");
        await new Promise((resolve) => (navigator.serviceWorker.oncontrollerchange = resolve));
        const url = (number) => `/g/collect?v=2&tid=G-1&cid=1&_p=1&_s=${number}`;
        await fetch(url(1) + "&en=query", { method: "POST", keepalive: true });
        await fetch(url(2), { method: "POST", body: "en=body\nen=body" });
        navigator.sendBeacon(url(3), "en=beacon");
        const event = { api_key: "k", events: [{ event_type: "blob" }] };
        navigator.sendBeacon(
          "/2/httpapi",
          new Blob([JSON.stringify(event)], { type: "application/json" }),
        );
      });
      await Promise.all(["beacon", "blob"].map((name) => traffic.waitFor(name)));
      expect(await traffic.issues()).toEqual([]);
      expect(traffic.events.map(({ event }) => event).sort()).toEqual([
        "beacon",
        "blob",
        "body",
        "body",
        "query",
      ]);
      await eventually(() => expect(hits()).toHaveLength(block ? 0 : 3));
    },
  );

  test("reports events that were refused, or that the page's CSP blocked", async () => {
    site.files["/"] = { body: PAGE, headers: { "Content-Security-Policy": "img-src 'none'" } };
    await site.context.route(/en=refused/, (route) => route.fulfill({ status: 400 }));
    const record = cli.path("events.ndjson");
    const traffic = await inspectTraffic(site.context, { record, block: false });
    const page = await site.open();
    await page.evaluate(async () => {
      for (const name of ["sent", "refused"]) await fetch(`/g/collect?en=${name}`);
      await new Promise((onerror) =>
        Object.assign(new Image(), { onerror, src: "/g/collect?en=blocked" }),
      );
    });
    const expected = ["refused", "blocked"].map((eventName) => ({
      eventName,
      code: "NotDelivered",
    }));
    expect(await traffic.issues()).toMatchObject(expected);
    expect(JSON.parse(cli.run(["check", "--json", record]).stdout)).toMatchObject(expected);
  });

  test("says what it did see when a wait times out", async () => {
    const traffic = await inspectTraffic(site.context);
    await expect(traffic.waitFor("buy", { timeout: 10 })).rejects.toThrow(
      /No event was seen.*hideAutomation/,
    );
    await (await site.open()).evaluate(`send("sell")`);
    await traffic.waitFor("sell");
    await expect(traffic.waitFor("buy", { timeout: 10 })).rejects.toThrow(
      /No "buy" event.*Seen: "sell"/,
    );
    await expect(
      traffic.waitFor("sell", { timeout: 10, where: ({ properties }) => properties.n === 2 }),
    ).rejects.toThrow(/where/);
  });

  test("rejects for a request that it cannot read, and keeps the other issues", async () => {
    const plan = [
      cli.path(cli.write("plan.json", { title: "sell" })),
      { title: "buy", required: ["id"] },
    ];
    const traffic = await inspectTraffic(site.context, { plan, personalData: true });
    await (
      await site.open()
    ).evaluate(`
      send("buy"); send("sell&ep.to=ann%40mail.example");
      fetch("/v1/t", { method: "POST", body: '{"writeKey":"s3cr3t",' })`);
    const error = await traffic.issues().catch((thrown) => thrown);
    expect(error.message).toMatch(/a request to Segment cannot be read/);
    expect(error.message).not.toContain("s3cr3t");
    expect(summarise(error.issues)).toEqual(["PersonalData to", "RequiredMissing id"]);
  });

  test("refuses a page for a context, and a plan that is none", async () => {
    await expect(inspectTraffic(await site.open())).rejects.toThrow(/browser context/);
    await expect(inspectTraffic(site.context, { plan: {} })).rejects.toThrow(/not a tracking plan/);
  });
});
