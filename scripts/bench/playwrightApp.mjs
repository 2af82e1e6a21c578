// An app with the packed package and Playwright, whose tests run against the shop with real libraries.
import { execFile } from "node:child_process";
import { rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { launchOptions } from "../lib/chromium.cjs";
import { startLibraryShop } from "../lib/libraryShop.cjs";
import { createApp } from "../lib/packedApp.cjs";
import { root } from "../lib/project.mjs";

export async function withPlaywrightApp(measure) {
  const [shop, cwd] = [await startLibraryShop(), createApp()];
  const write = (name, text) => writeFileSync(join(cwd, name), text);
  const node = (...args) => promisify(execFile)(process.execPath, args, { cwd });
  symlinkSync(join(root, "node_modules/@playwright"), join(cwd, "node_modules/@playwright"));

  /** `wrapper` is an automatic fixture, which is set up before all others. `expected` must be printed. */
  async function runSuite({ name, from, wrapper, body, count, reporters, expected, ...more }) {
    const { flags = [], analytics } = more;
    const config = {
      testMatch: `${name}.spec.mjs`,
      outputDir: `results-${name}`,
      workers: 1,
      reporter: [["dot"], ...reporters],
      use: { baseURL: shop.url, launchOptions: launchOptions(), analytics },
    };
    write(`${name}.config.mjs`, `export default ${JSON.stringify(config)};`);
    write(
      `${name}.spec.mjs`,
      `import { mergeTests, test as base } from "@playwright/test";
      import { test as chosen } from "${from}";
      const test = mergeTests(base.extend({ wrapper: [${wrapper}, { auto: true }] }), chosen);
      for (let n = 0; n < ${count}; n++) test("test " + n, async ({ page }) => { ${body} });`,
    );
    const bin = join(root, "node_modules/.bin/playwright");
    const run = node(...flags, bin, "test", "-u", "-c", `${name}.config.mjs`);
    const { stdout, stderr } = await run.catch((error) => error);
    const output = stdout + stderr;
    if (!output.includes(`${count} passed`) || !output.includes(expected)) throw new Error(output);
  }

  try {
    await measure({ cwd, write, node, runSuite });
  } finally {
    rmSync(cwd, { recursive: true });
    await shop.close();
  }
}
