// What delivery costs a visitor, and a script.
import { execFile } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { promisify } from "node:util";
import { root } from "../lib/project.mjs";
import { verdict } from "./common.mjs";

export async function visit(rig) {
  for (const sdk of ["full", "lite"]) {
    await rig.withPage({ sdk }, async ({ page, load }) => {
      for (let view = 0; view < 11; view++) {
        await page.evaluate(() => self.track(3));
        await page.waitForTimeout(2000);
        await load();
      }
    });
    const { events, bytes } = rig.api;
    const figures = `${events.length} events in ${(bytes / 1000).toFixed(1)} kB`;
    verdict(
      `Eleven pages, ${sdk}`,
      figures,
      "33 in under 10 kB",
      events.length === 33 && bytes < 10_000,
    );
  }
}

/** It runs in the page: finds 1 MB of stored events, then tracks and switches tabs five times. */
async function inheritBacklog() {
  const [event] = JSON.parse(self.readyBatch);
  const chunk = Array(Math.floor(49_000 / JSON.stringify(event).length)).fill(event);
  for (let n = 0; n < 20; n++) {
    const events = chunk.map((each) => ({ ...each, messageId: crypto.randomUUID() }));
    const key = `AvoInspectorQueueV1:${self.endpoint}:${crypto.randomUUID()}`;
    localStorage.setItem(key, JSON.stringify({ leaseEnd: 0, events }));
  }
  const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  await sleep(2000);

  const result = { count: chunk.length * 20 + 5, written: 0, longTasks: [] };
  const { setItem } = Storage.prototype;
  Storage.prototype.setItem = function (key, text) {
    result.written += text.length;
    setItem.call(this, key, text);
  };
  const onTasks = (list) =>
    result.longTasks.push(...list.getEntries().map(({ duration }) => duration));
  new PerformanceObserver(onTasks).observe({ type: "longtask" });
  await sleep(0);
  const options = { apiKey: "key", env: "prod", version: "1", endpoint: self.endpoint };
  const inspector = new self.sdks.full(options);
  for (let n = 0; n < 5; n++) {
    inspector.trackSchemaFromEvent("Order Completed", self.orderCompleted(n));
    for (const value of ["hidden", "visible"]) {
      await sleep(900);
      Object.defineProperty(document, "visibilityState", { value, configurable: true });
      document.dispatchEvent(new Event("visibilitychange"));
    }
  }
  await inspector.flush();
  return result;
}

export async function backlog(rig) {
  for (const isUp of [true, false]) {
    const { count, written, longTasks } = await rig.withPage({ sdk: "none", isUp }, ({ page }) =>
      page.evaluate(inheritBacklog),
    );
    if (isUp && rig.api.events.length !== count)
      throw new Error(`${rig.api.events.length} of ${count} events arrived.`);
    const figures = `${longTasks.length} long tasks${longTasks.map((ms) => `, ${ms} ms`).join("")}; ${(written / 1e6).toFixed(2)} MB written`;
    verdict(
      `A full backlog and five tab switches, API ${isUp ? "up" : "down"}`,
      figures,
      "none; under 1 MB",
      !longTasks.length && written < 1e6,
    );
  }
}

const BAD_APIS = {
  hangs: () => {},
  "answers 503 after 2 s": (_, response) => setTimeout(() => response.writeHead(503).end(), 2000),
  "cuts the connection": (request) => request.socket.destroy(),
};

export async function exit() {
  for (const [name, handler] of Object.entries(BAD_APIS)) {
    const server = createServer(handler).listen(0, "127.0.0.1");
    await once(server, "listening");
    const delays = [];
    for (const [env, count] of [
      ["prod", 3],
      ["prod", 250],
      ["staging", 3],
    ]) {
      const script = `const inspector = new (require("avo-inspector").AvoInspector)({
          apiKey: "key", env: "${env}", version: "1", endpoint: "http://127.0.0.1:${server.address().port}" });
        for (let n = 0; n < ${count}; n++) inspector.trackSchemaFromEvent("A", {});
        const endedAt = performance.now();
        process.on("exit", () => console.log(performance.now() - endedAt));`;
      const { stdout } = await promisify(execFile)(process.execPath, ["-e", script], { cwd: root });
      delays.push(Number(stdout) / 1000);
    }
    server.close().closeAllConnections();
    const longest = Math.max(...delays);
    verdict(
      `A script's exit, with an API that ${name}`,
      `${longest.toFixed(1)} s`,
      "3 s",
      longest <= 3,
    );
  }
}
