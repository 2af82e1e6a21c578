// Without a driver, a tab is really hidden when it opens another, and the browser really closes.
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { startEngine } from "../../../../scripts/lib/engines.cjs";
import { listenOnLoopback, useApi } from "../../helpers/api";
import { bundle } from "../../helpers/chromium";
import { describeEngine, useEngine } from "../../helpers/engine";
import { ENTRIES } from "../../helpers/sdkPage";
import { eventually, numbered, sleep } from "../../helpers/wait";

const switchTabs = `
  const becomes = async (state) => { while (document.visibilityState !== state) await sleep(20); };
  let other;
  const hide = () => ((other = open("/other")), becomes("hidden"));
  const show = () => (other.close(), becomes("visible"));`;

describeEngine("Chromium", () => {
  const tab = useEngine("Chromium");
  const { api } = tab;

  describe.each(ENTRIES)("%s", (entry) => {
    test("hands over as it is hidden, with what the app tracks at that moment", async () => {
      await tab.run(entry, {
        "/": `${switchTabs} create(); track("first"); await inspector.flush(); track("A");
          document.addEventListener("visibilitychange", () => track("B"), { once: true });
          await hide(); await until("arrived"); await show(); finish();`,
      });
      await tab.expectOnce(["first", "A", "B"]);
      tab.said.push("arrived");
    });

    test("makes at most 4 requests for 60 events that a hidden tab tracks in 15 s", async () => {
      await tab.run(entry, {
        "/": `${switchTabs} create(); await hide();
          for (let n = 0; n < 60; n++) { track("e" + n); await fetch("/wait?250"); }
          await say(document.visibilityState); await inspector.flush(); await show(); finish();`,
      });
      await eventually(() => expect(tab.said).toContain("hidden"), 40);
      await tab.expectOnce(numbered(60));
      expect(api.requests.length).toBeLessThanOrEqual(4);
    });

    test("writes under 1 MB, and no warning, for five tab switches with a full backlog", async () => {
      api.answer = () => "drop";
      await tab.run(entry, {
        "/": `create(); track(...${JSON.stringify(numbered(3000))}); await inspector.destroy();
          location = "/next";`,
        "/next": `${switchTabs}
          const figures = { stored: Object.values(localStorage).join("").length, written: 0, largest: 0, warnings: 0 };
          const { setItem } = Storage.prototype;
          Storage.prototype.setItem = function (key, text) {
            figures.written += text.length;
            figures.largest = Math.max(figures.largest, text.length);
            setItem.call(this, key, text);
          };
          console.warn = () => figures.warnings++;
          create();
          for (let n = 0; n < 5; n++) { track("new"); await sleep(900); await hide(); await sleep(200); await show(); }
          await say(Object.values(figures)); finish();`,
      });
      await eventually(() => expect(tab.said).toHaveLength(1), 40);
      const [stored, written, largest, warnings] = tab.said[0].split(",").map(Number);
      expect(stored).toBeGreaterThan(950_000);
      expect(written).toBeLessThan(1e6);
      // What makes a task long is the size of a write. The benchmark measures the tasks themselves.
      expect(largest).toBeLessThan(100_100);
      expect(warnings).toBe(0);
    });
  });
});

describeEngine("Chromium", () => {
  const api = useApi();

  /** Forwards to the API, but a connection that closes in its first 400 ms delivers nothing. */
  async function startSlowHandshakes() {
    const proxy = createServer((client) => {
      const early = [];
      client.on("error", () => {}).on("data", (bytes) => early.push(bytes));
      setTimeout(() => {
        if (client.destroyed) return;
        const server = connect(api.port, "127.0.0.1").on("error", () => {});
        server.write(Buffer.concat(early));
        client.pipe(server).pipe(client);
      }, 400);
    });
    await once(proxy.listen(0, "127.0.0.1").unref(), "listening");
    return proxy;
  }

  test.each(["avo-inspector", "avo-inspector/lite"])(
    "%s has delivered when the browser is closed 4 s into a visit",
    async (entry) => {
      const proxy = await startSlowHandshakes();
      const script = bundle(`
        const inspector = new (require("${entry}").AvoInspector)({
          apiKey: "key", env: "prod", version: "1", endpoint: "http://127.0.0.1:${proxy.address().port}" });
        for (const name of "ABC") inspector.trackSchemaFromEvent(name, {});
        setTimeout(() => fetch("/close"), 4000);`);
      let close;
      const isTimeToClose = new Promise((resolve) => (close = resolve));
      const site = await listenOnLoopback(({ url }, response) => {
        if (url === "/close") close();
        response.end(url === "/app.js" ? script : '<!doctype html><script src="/app.js"></script>');
      });
      const stop = startEngine("Chromium", site.url);
      await isTimeToClose;
      await stop();
      await sleep(500);
      await site.close();
      proxy.close();
      expect(api.names()).toEqual([..."ABC"]);
    },
  );
});
