import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { findChromium } from "../../../scripts/lib/chromium.cjs";
import { run, tool, useApp } from "../helpers/app";
import { describeInChromium, root } from "../helpers/chromium";

const example = join(root, "examples/playwright");

describeInChromium("the Playwright example, with the packed package", () => {
  const app = useApp();

  function runTests(...args) {
    // Playwright refuses to run inside Jest.
    const env = { ...process.env, CHROMIUM_PATH: findChromium(), JEST_WORKER_ID: undefined };
    return run(tool("playwright"), ["test", ...args], { cwd: app.folder, env });
  }

  beforeAll(() => {
    for (const name of readdirSync(example).filter((name) =>
      /\.(ts|html)$|plan|snapshot/.test(name),
    )) {
      cpSync(join(example, name), join(app.folder, name), { recursive: true });
    }
  });

  test("compiles and passes", async () => {
    const flags = "--noEmit --strict --skipLibCheck --types node --module nodenext".split(" ");
    expect(await app.run(tool("tsc"), ...flags, "playwright.config.ts", "shop.spec.ts")).toEqual({
      status: 0,
      output: "",
    });
    expect(await runTests()).toEqual({
      status: 0,
      output: expect.stringMatching(/2 passed[^]*No issues in 2 events/),
    });
  });

  test("fails once the shop drifts, until the plan is updated", async () => {
    app.write("shop.html", readFileSync(join(example, "shop.html"), "utf8").replace("sku", "id"));
    expect(await runTests()).toEqual({
      status: 1,
      output: expect.stringMatching(
        /"sku" is required[^]*1 failed\n.*a product goes into the cart/,
      ),
    });
    expect((await runTests("-u")).status).toBe(0);
    expect((await runTests()).status).toBe(0);
  });
});
