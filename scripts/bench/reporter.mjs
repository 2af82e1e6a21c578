// The memory that the Playwright reporter needs for a large run.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { orderCompleted, verdict } from "./common.mjs";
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

async function measureMemory({ cwd, write, runSuite }) {
  write("measure.cjs", MEASURING_REPORTER);
  async function measure(events, flags) {
    await runSuite({
      name: "large",
      from: "avo-inspector/playwright/test",
      wrapper: multiplying(events / 40),
      body: SEND_ONE_EVENT,
      count: 40,
      reporters: [["./measure.cjs"], ["avo-inspector/playwright/reporter"]],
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

export const reporter = () => withPlaywrightApp(measureMemory);
