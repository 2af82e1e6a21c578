// The time and the memory that the Playwright reporter needs for a large run.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { alternate, orderCompleted, verdict } from "./common.mjs";
import { withPlaywrightApp } from "./playwrightApp.mjs";

const MEASURING_REPORTER = `
  let heap = 0;
  // The peak size of the process follows V8's sizing of its heap, so what is held is sampled too.
  if (global.gc) setInterval(() => { gc(); heap = Math.max(heap, process.memoryUsage().heapUsed); }, 500).unref();
  module.exports = class {
    onExit() { require("fs").writeFileSync("measured.json", JSON.stringify({ heap, kb: process.resourceUsage().maxRSS })); }
  };`;

const SEND_ONE_EVENT = `
  await page.goto("/thanks");
  await page.evaluate((call) => fetch("/v1/t", { method: "POST", body: JSON.stringify(call) }).then(() => {}),
    ${JSON.stringify({ type: "track", event: "Order Completed", messageId: "1", properties: orderCompleted(1) })});`;
/** The browser would take too long to send millions, so each test attaches copies of one real recording. */
const multiplying = (copies) => `async ({}, use, { attachments, testId }) => {
  await use();
  const { readFileSync, writeFileSync } = await import("node:fs");
  const { path } = attachments.find(({ name }) => name === "analytics events");
  const line = JSON.parse(readFileSync(path));
  const copy = (_, n) => JSON.stringify({ ...line, retryKey: testId.slice(-8) + n }) + "\\n";
  writeFileSync(path, Array.from({ length: ${copies} }, copy).join(""));
}`;

/** Gives the reporter a finished run of 5,000 tests with five events each, and prints its time. */
const MANY_TESTS = `
  const { existsSync, mkdirSync, writeFileSync } = require("node:fs");
  const Reporter = require("avo-inspector/playwright/reporter");
  mkdirSync("many", { recursive: true });
  const body = JSON.stringify({ requestCount: 1, warnings: [] });
  const tests = Array.from({ length: 5000 }, (_, n) => {
    const path = "many/" + n;
    const line = (k) => JSON.stringify({ recordVersion: 1, source: "segment", eventName: "event " + k, properties: { n }, retryKey: n + " " + k });
    if (!existsSync(path)) writeFileSync(path, [1, 2, 3, 4, 5].map(line).join("\\n"));
    const attachments = [{ name: "analytics events", path }, { name: "_analytics", body }];
    return { results: [{ status: "passed", attachments }], location: { file: "a.spec.js", line: n },
      outcome: () => "expected", ok: () => true, titlePath: () => ["", "", "a.spec.js", "test " + n] };
  });
  const reporter = new Reporter(JSON.parse(process.argv.pop()));
  const config = { version: "1.60", projects: [], reporter: [], grep: /.*/, updateSnapshots: existsSync("many.json") ? "none" : "all" };
  reporter.onBegin(config, { allTests: () => tests, suites: [], tests: [] });
  const start = performance.now();
  reporter.onEnd({ status: "passed" }).then((failed) => failed ? process.exit(1) : console.log(performance.now() - start));`;

async function measureTime({ write, node }) {
  const time = async (options) =>
    Number((await node("many.cjs", JSON.stringify(options))).stdout.trim().split("\n").at(-1));
  write("many.cjs", MANY_TESTS);
  await time({ snapshot: "many.json" });
  const [plain, compared] = await alternate(
    3,
    [{}, { snapshot: "many.json" }].map((options) => () => time(options)),
  );
  const more = compared - plain;
  const times = `${compared.toFixed(0)} ms, without a snapshot ${plain.toFixed(0)} ms: ${more.toFixed(0)} ms more`;
  verdict("The reporter, 5,000 tests", times, "under 1,000 ms", more < 1000);
}

async function measureMemory({ cwd, write, runSuite }) {
  write("measure.cjs", MEASURING_REPORTER);
  async function measure(events, flags) {
    await runSuite({
      name: "large",
      from: "avo-inspector/playwright/test",
      wrapper: multiplying(events / 40),
      body: SEND_ONE_EVENT,
      count: 40,
      reporters: [
        ["./measure.cjs"],
        ["avo-inspector/playwright/reporter", { snapshot: "snapshot.json" }],
      ],
      expected: `No issues in ${events.toLocaleString("en")}`,
      flags,
    });
    return JSON.parse(readFileSync(join(cwd, "measured.json")));
  }
  async function megabytes(events) {
    const { kb } = await measure(events, []);
    const { heap } = await measure(events, ["--expose-gc"]);
    return { held: heap / 2 ** 20, peak: kb / 1024 };
  }
  const [small, large] = [await megabytes(200_000), await megabytes(2_000_000)];
  const figures = (kind) =>
    `${small[kind].toFixed(0)} MB for 200,000 events, ${large[kind].toFixed(0)} MB for 2,000,000`;
  const isFlat = large.held < small.held * 1.25;
  verdict("The runner's heap after collection", figures("held"), "within 25%", isFlat);
  console.log(`The runner's peak memory: ${figures("peak")}`);
}

export const reporter = () =>
  withPlaywrightApp(async (app) => {
    await measureTime(app);
    await measureMemory(app);
  });
