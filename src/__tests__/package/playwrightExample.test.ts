import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { findChromium } from "../../../scripts/lib/chromium.cjs";
import { run, tool, useApp } from "../helpers/app";
import { describeInChromium, root } from "../helpers/chromium";

const example = join(root, "examples/playwright");

describeInChromium("the Playwright example, with the packed package", () => {
  const app = useApp();

  function runTests() {
    // Playwright refuses to run inside Jest.
    const env = { ...process.env, CHROMIUM_PATH: findChromium(), JEST_WORKER_ID: undefined };
    return run(tool("playwright"), ["test"], { cwd: app.folder, env });
  }

  beforeAll(() => {
    for (const name of readdirSync(example).filter((name) => /\.(mjs|html)$|^plan/.test(name))) {
      cpSync(join(example, name), join(app.folder, name));
    }
  });

  test("passes, and its workers leave one recording that covers the plan", async () => {
    expect(await runTests()).toEqual({ status: 0, output: expect.stringContaining("2 passed") });
    const args =
      "--no avo-inspector check --plan plan.json --require-all test-results/events.ndjson";
    expect(await app.run("npx", ...args.split(" "))).toEqual({
      status: 0,
      output: expect.stringContaining("No issues in 2 events"),
    });
  });

  test("fails once the shop drifts", async () => {
    app.write(
      "shop.html",
      readFileSync(join(example, "shop.html"), "utf8").replace('"EUR"', '"eur"'),
    );
    expect(await runTests()).toEqual({
      status: 1,
      output: expect.stringMatching(/NotInAllowedValues[^]*1 failed/),
    });
  });
});
