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
  let start;
  module.exports = class {
    onTestBegin() { start = performance.now(); }
    onTestEnd() { times.push(performance.now() - start); }
    onExit() { require("fs").writeFileSync("measured.json", JSON.stringify({ times, kb: process.resourceUsage().maxRSS })); }
  };`;

const FIVE_LIBRARIES = "segment,amplitude,mixpanel,posthog,snowplow";
const clicks = (libraries) => `await page.goto("/?with=${libraries}"); await page.click("#add");`;
const THOUSAND_EVENTS = `
  await page.goto("/thanks");
  await page.evaluate(async (properties) => {
    const call = () => ({ type: "track", event: "Order Completed", messageId: crypto.randomUUID(), properties });
    for (let n = 0; n < 10; n++) {
      await fetch("/v1/b", { method: "POST", body: JSON.stringify({ batch: Array.from({ length: 100 }, call) }) });
    }
  }, ${JSON.stringify(orderCompleted(1))});`;

export async function playwright() {
  const [shop, cwd] = [await startLibraryShop(), createApp()];
  const write = (name, text) => writeFileSync(join(cwd, name), text);
  symlinkSync(join(root, "node_modules/@playwright"), join(cwd, "node_modules/@playwright"));
  write("measure.cjs", MEASURING_REPORTER);

  async function runSuite({ body, count, hasUs, hasEvents }) {
    const config = {
      workers: 1,
      reporter: [["dot"], ["./measure.cjs"], ...(hasUs ? [["avo-inspector/playwright/reporter"]] : [])],
      use: { baseURL: shop.url, launchOptions: launchOptions() },
    };
    write("playwright.config.mjs", `export default ${JSON.stringify(config)};`);
    write(
      "shop.spec.mjs",
      `import { test } from "${hasUs ? "avo-inspector/playwright/test" : "@playwright/test"}";
      for (let n = 0; n < ${count}; n++) test("test " + n, async ({ page }) => { ${body} });`,
    );
    const bin = join(root, "node_modules/.bin/playwright");
    const { stdout, stderr } = await promisify(execFile)(bin, ["test"], { cwd }).catch((e) => e);
    const expected = !hasUs ? "" : hasEvents ? "No issues in" : "No analytics event came";
    const output = stdout + stderr;
    if (!output.includes(`${count} passed`) || !output.includes(expected)) throw new Error(output);
    return JSON.parse(readFileSync(join(cwd, "measured.json")));
  }

  try {
    for (const [name, libraries, most] of [
      ["five libraries", FIVE_LIBRARIES, 500],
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

    const megabytes = async (count) =>
      (await runSuite({ body: THOUSAND_EVENTS, count, hasUs: true, hasEvents: true })).kb / 1024;
    const [small, large] = [await megabytes(20), await megabytes(200)];
    const figures = `${small.toFixed(0)} MB for 20,000 events, ${large.toFixed(0)} MB for 200,000`;
    verdict("The runner's peak memory", figures, "within 25%", large < small * 1.25);
  } finally {
    rmSync(cwd, { recursive: true });
    await shop.close();
  }
}
