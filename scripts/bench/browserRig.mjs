import { randomUUID } from "node:crypto";
import { createServer } from "node:http";
import { buildSync } from "esbuild";
import { allowOtherOrigins, readBody } from "../../.build/es2017/tools/server/http.js";
import { launchChromium } from "../lib/chromium.cjs";
import { root } from "../lib/project.mjs";
import { wireEvents } from "./cli.mjs";
import { orderCompleted } from "./common.mjs";

const PAGE_SCRIPT = `
  import { AvoInspector as full } from "avo-inspector";
  import { AvoInspector as lite } from "avo-inspector/lite";
  import { AvoInspector as peer } from "avo-inspector-peer";
  import { gcm } from "@noble/ciphers/aes";
  import { p256 } from "@noble/curves/p256";

  // The peer's host is fixed, so its requests are pointed at this page's API.
  const open = XMLHttpRequest.prototype.open;
  XMLHttpRequest.prototype.open = function (method, url, ...rest) {
    return open.call(this, method, self.endpoint + new URL(url).pathname, ...rest);
  };
  class none { trackSchemaFromEvent() {} }
  // The least that delivery can cost: gzip and fetch, for every 30 events, of a batch that is ready.
  class bare {
    count = 0;
    async trackSchemaFromEvent() {
      if (++this.count % 30) return;
      const stream = new Response(self.readyBatch).body.pipeThrough(new CompressionStream("gzip"));
      const body = await new Response(stream).arrayBuffer();
      const headers = { "Content-Type": "text/plain", "Content-Encoding": "gzip" };
      await (await fetch(self.endpoint + "/inspector/v1/track", { method: "POST", headers, body })).json();
    }
  }
  Object.assign(self, { sdks: { full, lite, peer, none, bare }, gcm, p256, orderCompleted: ${orderCompleted} });`;

function listen(handler) {
  const server = createServer(handler).unref();
  return new Promise((resolve) =>
    server.listen(0, "127.0.0.1", () => resolve(server.address().port)),
  );
}

/** Chromium, a site, and an API on another origin that counts events or is down. */
export async function startRig() {
  const stdin = { contents: PAGE_SCRIPT, resolveDir: root };
  const script = buildSync({
    stdin,
    bundle: true,
    minify: true,
    ignoreAnnotations: true,
    write: false,
  }).outputFiles[0].text;
  const sitePort = await listen((request, response) => {
    response.end(
      request.url === "/sdk.js" ? script : '<!doctype html><script src="/sdk.js"></script>',
    );
  });

  const api = { isUp: true, events: [], bytes: 0 };
  const apiPort = await listen(async (request, response) => {
    allowOtherOrigins(request, response);
    if (request.method !== "POST") return response.end("null");
    api.bytes += Number(request.headers["content-length"]);
    const events = JSON.parse(await readBody(request).catch(() => "[]"));
    if (api.isUp) api.events.push(...events.filter((event) => event.type === "event"));
    response.writeHead(api.isUp ? 200 : 503).end('{"samplingRate":1}');
  });
  const browser = await launchChromium();

  /** Gives `use` a fresh profile with `self.inspector`, and `self.track(count)` to drive it. */
  async function withPage({ sdk, options, isUp = true, copies = 1, host = "localhost" }, use) {
    Object.assign(api, { isUp, events: [], bytes: 0 });
    const context = await browser.newContext();
    const page = await context.newPage();
    const readyBatch = JSON.stringify(
      wireEvents.map((event) => ({ ...event, messageId: randomUUID() })),
    );
    async function load() {
      await page.goto(`http://${host}:${sitePort}`);
      const endpoint = `http://127.0.0.1:${apiPort}`;
      await page.evaluate(setUpPage, { sdk, options, copies, readyBatch, endpoint });
    }
    await load();
    const session = await context.newCDPSession(page);
    await session.send("Performance.enable", { timeDomain: "threadTicks" });

    async function metric(name) {
      const { metrics } = await session.send("Performance.getMetrics");
      return metrics.find((each) => each.name === name).value;
    }
    /** The main thread's CPU time, in µs, for an action and all the work that it defers. */
    async function cpuOf(action) {
      const before = await metric("TaskDuration");
      await action();
      await page.waitForTimeout(1100);
      return ((await metric("TaskDuration")) - before) * 1e6;
    }
    async function heap() {
      await session.send("HeapProfiler.collectGarbage");
      return metric("JSHeapUsedSize");
    }
    return use({ page, load, cpuOf, heap }).finally(() => context.close());
  }

  return { api, withPage, version: browser.version(), close: () => browser.close() };
}

function setUpPage({ sdk, options, copies, endpoint, readyBatch }) {
  Object.assign(self, { endpoint, readyBatch });
  self.inspector = new self.sdks[sdk]({
    apiKey: "key",
    env: "prod",
    version: "1",
    endpoint,
    ...options,
  });

  const channel = new MessageChannel();
  const nextTask = () =>
    new Promise((resolve) => ((channel.port1.onmessage = resolve), channel.port2.postMessage(0)));
  const wide = (n) =>
    Object.fromEntries(
      Array.from({ length: copies }, (_, copy) =>
        Object.entries(self.orderCompleted(n)).map(([name, value]) => [name + copy, value]),
      ).flat(),
    );
  const events = Array.from({ length: 30 }, (_, n) =>
    copies > 1 ? wide(n) : self.orderCompleted(n),
  );

  // One event to a task, as in an app, with a pause after each batch for its request.
  self.track = async (count, pauseMs = 25) => {
    for (let n = 0; n < count; n++) {
      self.inspector.trackSchemaFromEvent("Order Completed", events[n % 30]);
      await (pauseMs && n % 30 === 29
        ? new Promise((resolve) => setTimeout(resolve, pauseMs))
        : nextTask());
    }
  };
}
