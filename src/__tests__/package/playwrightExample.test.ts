import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { findChromium } from "../../../scripts/lib/chromium.cjs";
import { run, tool, useApp } from "../helpers/app";
import { describeInChromium, root } from "../helpers/chromium";
import { samplesOf } from "../helpers/docs";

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

  test("with the README's set-up, fails as the README shows", async () => {
    const [config, imports] = samplesOf("js", "README.md").map(({ code }) => code);
    const [, failure] = samplesOf("text", "README.md");
    const shop = readFileSync(join(example, "shop.html"), "utf8");
    mkdirSync(join(app.folder, "readme"));
    app.write("readme/playwright.config.ts", config);
    const runWith = (html, ...flags) => {
      app.write(
        "readme/pay.spec.ts",
        `${imports}
        test.use({ launchOptions: { executablePath: process.env.CHROMIUM_PATH } });
        test("pays", async ({ page }) => {
          await page.route("http://localhost/", (route) => route.fulfill({ contentType: "text/html", body: ${JSON.stringify(html)} }));
          await page.goto("http://localhost/");
          await page.getByRole("button", { name: "Pay" }).click();
        });`,
      );
      return runTests("-c", "readme", ...flags);
    };
    try {
      expect((await runWith(shop, "-u")).status).toBe(0);
      const { status, output } = await runWith(shop.replaceAll("9.95", "995"));
      const words = (text) => text.replace(/\s+/g, " ");
      expect([status, words(output)]).toEqual([1, expect.stringContaining(words(failure.code))]);
    } finally {
      rmSync(join(app.folder, "readme"), { recursive: true });
    }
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
