// What the fixture adds to a test, and what the reporter holds, in an app with the packed package.
import { execFile } from "node:child_process";
import { readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { launchOptions } from "../lib/chromium.cjs";
import { startLibraryShop } from "../lib/libraryShop.cjs";
import { createApp } from "../lib/packedApp.cjs";
import { root } from "../lib/project.mjs";
import { alternate, median, orderCompleted, verdict } from "./common.mjs";

/** Playwright's own durations leave out a fixture that has its own timeout, as ours has. */
const MEASURING_REPORTER = `
  const times = [];
  let start, heap = 0;
  // The peak size of the process follows V8's sizing of its heap, so what is held is sampled too.
  if (global.gc) setInterval(() => { gc(); heap = Math.max(heap, process.memoryUsage().heapUsed); }, 500).unref();
  module.exports = class {
    onTestBegin() { start = performance.now(); }
    onTestEnd() { times.push(performance.now() - start); }
    onExit() { require("fs").writeFileSync("measured.json", JSON.stringify({ times, heap, kb: process.resourceUsage().maxRSS })); }
  };`;

const FIVE_LIBRARIES = "segment,amplitude,mixpanel,posthog,snowplow";
const clicks = (libraries) => `await page.goto("/?with=${libraries}"); await page.click("#add");`;
/** The browser would take too long to send millions, so each test attaches copies of one real recording. */
const attaches = (count) => `
  await page.goto("/thanks");
  await page.evaluate((call) => fetch("/v1/t", { method: "POST", body: JSON.stringify(call) }).then(() => {}),
    ${JSON.stringify({ type: "track", event: "Order Completed", messageId: "1", properties: orderCompleted(1) })});
  copies = ${count};`;
const MULTIPLYING_FIXTURE = `
  import { readFileSync, writeFileSync } from "node:fs";
  import { mergeTests, test as base } from "@playwright/test";
  let copies = 0;
  const multiplying = base.extend({ multiply: [async ({}, use, { attachments, testId }) => {
    await use();
    const { path } = attachments.find(({ name }) => name === "analytics events");
    const line = JSON.parse(readFileSync(path));
    const copy = (_, n) => JSON.stringify({ ...line, retryKey: testId.slice(-8) + n }) + "\\n";
    writeFileSync(path, Array.from({ length: copies }, copy).join(""));
  }, { auto: true }] });`;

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

export async function playwright() {
  const [shop, cwd] = [await startLibraryShop(), createApp()];
  const write = (name, text) => writeFileSync(join(cwd, name), text);
  symlinkSync(join(root, "node_modules/@playwright"), join(cwd, "node_modules/@playwright"));
  write("measure.cjs", MEASURING_REPORTER);

  async function runSuite({ body, count, hasUs, hasEvents, multiplies, snapshot, flags = [] }) {
    const config = {
      workers: 1,
      reporter: [
        ["dot"],
        ["./measure.cjs"],
        ...(hasUs ? [["avo-inspector/playwright/reporter", { snapshot }]] : []),
      ],
      use: { baseURL: shop.url, launchOptions: launchOptions() },
    };
    write("playwright.config.mjs", `export default ${JSON.stringify(config)};`);
    write(
      "shop.spec.mjs",
      `import { test as chosen } from "${hasUs ? "avo-inspector/playwright/test" : "@playwright/test"}";
      ${multiplies ? `${MULTIPLYING_FIXTURE} const test = mergeTests(multiplying, chosen);` : "const test = chosen;"}
      for (let n = 0; n < ${count}; n++) test("test " + n, async ({ page }) => { ${body} });`,
    );
    const bin = join(root, "node_modules/.bin/playwright");
    const run = promisify(execFile)(process.execPath, [...flags, bin, "test", "-u"], { cwd });
    const { stdout, stderr } = await run.catch((error) => error);
    const expected = !hasUs
      ? ""
      : hasEvents
        ? `No issues in ${multiplies?.toLocaleString("en") ?? ""}`
        : "No analytics event came";
    const output = stdout + stderr;
    if (!output.includes(`${count} passed`) || !output.includes(expected)) throw new Error(output);
    return JSON.parse(readFileSync(join(cwd, "measured.json")));
  }

  try {
    for (const [name, libraries, most] of [
      ["five libraries", FIVE_LIBRARIES, 250],
      ["no library", "none", 50],
    ]) {
      const suite = { body: clicks(libraries), count: 21, hasEvents: libraries !== "none" };
      const [without, withUs] = await alternate(
        3,
        [false, true].map(
          (hasUs) => async () => median((await runSuite({ ...suite, hasUs })).times),
        ),
      );
      const added = withUs - without;
      const figures = `${withUs.toFixed(0)} ms, without us ${without.toFixed(0)} ms: ${added.toFixed(0)} ms more`;
      verdict(`The median test, ${name}`, figures, `at most ${most} ms`, added <= most);
    }

    const timeReporter = async (options) => {
      const run = promisify(execFile)(process.execPath, ["many.cjs", JSON.stringify(options)], {
        cwd,
      });
      return Number((await run).stdout.trim().split("\n").at(-1));
    };
    write("many.cjs", MANY_TESTS);
    await timeReporter({ snapshot: "many.json" });
    const [plain, compared] = await alternate(
      3,
      [{}, { snapshot: "many.json" }].map((options) => () => timeReporter(options)),
    );
    const more = compared - plain;
    const times = `${compared.toFixed(0)} ms, without a snapshot ${plain.toFixed(0)} ms: ${more.toFixed(0)} ms more`;
    verdict("The reporter, 5,000 tests", times, "under 1,000 ms", more < 1000);

    async function megabytes(events) {
      const suite = {
        body: attaches(events / 40),
        count: 40,
        hasUs: true,
        hasEvents: true,
        snapshot: "snapshot.json",
      };
      const { kb } = await runSuite({ ...suite, multiplies: events });
      const { heap } = await runSuite({ ...suite, multiplies: events, flags: ["--expose-gc"] });
      return { held: heap / 2 ** 20, peak: kb / 1024 };
    }
    const [small, large] = [await megabytes(200_000), await megabytes(2_000_000)];
    const figures = (kind) =>
      `${small[kind].toFixed(0)} MB for 200,000 events, ${large[kind].toFixed(0)} MB for 2,000,000`;
    const isFlat = large.held < small.held * 1.25;
    verdict("The runner's heap after collection", figures("held"), "within 25%", isFlat);
    console.log(`The runner's peak memory: ${figures("peak")}`);
  } finally {
    rmSync(cwd, { recursive: true });
    await shop.close();
  }
}
