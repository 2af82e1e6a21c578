import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseEvent } from "../../.build/es2017/AvoSchemaParser.js";
import { root } from "../lib/project.mjs";
import { median, orderCompleted, verdict } from "./common.mjs";

export const BIN = join(root, "dist/cli/bin.js");

function jsonSchemaOf(value) {
  if (Array.isArray(value)) return { type: "array", items: jsonSchemaOf(value[0]) };
  if (value === null) return { type: ["string", "null"] };
  if (typeof value !== "object") return { type: typeof value };
  const properties = Object.fromEntries(
    Object.entries(value).map(([key, each]) => [key, jsonSchemaOf(each)]),
  );
  return { type: "object", properties, required: Object.keys(value), additionalProperties: false };
}

export const plan = { title: "Order Completed", ...jsonSchemaOf(orderCompleted(0)) };

/** One of these breaks the plan. */
export const wireEvents = Array.from({ length: 30 }, (_, n) => ({
  ...JSON.parse(readFileSync(join(root, "src/__tests__/vectors/event.json")))[0],
  eventName: "Order Completed",
  eventProperties: parseEvent({ ...orderCompleted(n), ...(!n && { total: "59.90" }) }).schema,
}));
const batch = JSON.stringify(wireEvents);

async function withServer(use) {
  const folder = mkdtempSync(join(tmpdir(), "avo-bench-"));
  const [planPath, record] = ["plan.json", "events.ndjson"].map((name) => join(folder, name));
  writeFileSync(planPath, JSON.stringify(plan));
  const args = [BIN, "dev", "--port", "0", "--plan", planPath, "--record", record];
  const server = spawn(process.execPath, args);
  const [url] = String(await once(server.stdout, "data")).match(/http:\S+/);
  server.stdout.resume();

  async function post(batches) {
    for (let i = 0; i < batches; i++) {
      await (await fetch(`${url}/inspector/v1/track`, { method: "POST", body: batch })).text();
    }
  }
  try {
    await use({ record, url, post });
  } finally {
    server.kill();
    rmSync(folder, { recursive: true });
  }
}

export const server = (rig) =>
  withServer(({ url, record, post }) =>
    rig.withPage({ sdk: "none" }, async ({ page }) => {
      await page.goto(url);
      await page.evaluate(() => {
        self.gaps = [];
        let last = performance.now();
        setInterval(() => self.gaps.push(-last + (last = performance.now())), 10);
      });
      const start = performance.now();
      await post(3334);
      const seconds = (performance.now() - start) / 1000;
      await page.locator("#events-count", { hasText: "100,020" }).waitFor();

      const recorded = readFileSync(record, "latin1").split("\n").length - 1;
      verdict(
        "Server, batches of 30",
        `${recorded} of 100020 recorded in ${seconds.toFixed(1)} s`,
        "none lost",
        recorded === 100_020,
      );
      const gaps = await page.evaluate(() => self.gaps);
      const longest = Math.max(...gaps);
      const figures = `a 10 ms timer ran every ${median(gaps).toFixed(0)} ms, at worst after ${longest.toFixed(0)} ms`;
      verdict("The page meanwhile", figures, "under 200 ms", longest < 200);
    }),
  );
