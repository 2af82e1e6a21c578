import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseEvent } from "../../dist/AvoSchemaParser.js";
import { root } from "../lib/project.mjs";
import { alternate, median, orderCompleted, verdict } from "./common.mjs";

const BIN = join(root, "dist/cli/bin.js");

const READ_AND_PARSE = `
  (async () => {
    let rest = "";
    for await (const chunk of require("fs").createReadStream(process.argv[1], "utf8")) {
      const lines = (rest + chunk).split("\\n");
      rest = lines.pop();
      for (const line of lines) JSON.parse(line);
    }
  })()`;
const REPORT_MEMORY = "process.on('exit', () => console.error(process.resourceUsage().maxRSS))";

function jsonSchemaOf(value) {
  if (Array.isArray(value)) return { type: "array", items: jsonSchemaOf(value[0]) };
  if (value === null) return { type: ["string", "null"] };
  if (typeof value !== "object") return { type: typeof value };
  const properties = Object.fromEntries(
    Object.entries(value).map(([key, each]) => [key, jsonSchemaOf(each)]),
  );
  return { type: "object", properties, required: Object.keys(value), additionalProperties: false };
}

/** 30 wire events, one of which breaks the plan. */
const batch = JSON.stringify(
  Array.from({ length: 30 }, (_, n) => ({
    ...JSON.parse(readFileSync(join(root, "src/__tests__/vectors/event.json")))[0],
    eventName: "Order Completed",
    eventProperties: parseEvent({ ...orderCompleted(n), ...(!n && { total: "59.90" }) }).schema,
  })),
);

async function withServer(use) {
  const folder = mkdtempSync(join(tmpdir(), "avo-bench-"));
  const [plan, record] = ["plan.json", "events.ndjson"].map((name) => join(folder, name));
  writeFileSync(
    plan,
    JSON.stringify({ self: { name: "Order Completed" }, ...jsonSchemaOf(orderCompleted(0)) }),
  );
  const server = spawn(process.execPath, [
    BIN,
    "dev",
    "--port",
    "0",
    "--plan",
    plan,
    "--record",
    record,
  ]);
  const [url] = String(await once(server.stdout, "data")).match(/http:\S+/);
  server.stdout.resume();

  async function post(batches) {
    for (let i = 0; i < batches; i++) {
      await (await fetch(`${url}/inspector/v1/track`, { method: "POST", body: batch })).text();
    }
  }
  try {
    await use({ folder, plan, record, url, post });
  } finally {
    server.kill();
    rmSync(folder, { recursive: true });
  }
}

function run(args, expectedStatus) {
  const start = performance.now();
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: "utf8" });
  if (status !== expectedStatus) throw new Error(stderr);
  return { seconds: (performance.now() - start) / 1000, stderr };
}

export const check = () =>
  withServer(async ({ folder, plan, record, post }) => {
    await post(34);
    const thousand = readFileSync(record, "utf8").split("\n").slice(0, 1000).join("\n") + "\n";
    const events = join(folder, "many.ndjson");
    const grow = (thousands) =>
      Array.from({ length: thousands }, () => appendFileSync(events, thousand));
    const args = [BIN, "check", "--plan", plan, events];
    writeFileSync(join(folder, "memory.cjs"), REPORT_MEMORY);
    const peakMb = () => Number(run(["-r", join(folder, "memory.cjs"), ...args], 1).stderr) / 1024;

    grow(200);
    const [floor, seconds] = await alternate(3, [
      () => run(["-e", READ_AND_PARSE, events], 0).seconds,
      () => run(args, 1).seconds,
    ]);
    const figures = `${seconds.toFixed(1)} s, reading and parsing ${floor.toFixed(1)} s: ${(seconds / floor).toFixed(1)}×`;
    verdict("check, 200,000 events", figures, "within 3×", seconds / floor <= 3);

    const small = peakMb();
    grow(1800);
    const large = peakMb();
    verdict(
      "check, peak memory",
      `${small.toFixed(0)} MB, and ${large.toFixed(0)} MB for 2,000,000`,
      "within 25%",
      large < small * 1.25,
    );
  });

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
