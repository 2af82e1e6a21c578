import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { useApi } from "../helpers/api";
import { run, tool } from "../helpers/app";
import { describeInChromium, root, useBrowser } from "../helpers/chromium";
import { orderPlan } from "../helpers/plans";

describeInChromium("an app that Vite has built, and that handles vite:preloadError", () => {
  const site = useBrowser();
  const api = useApi();
  const files = {};

  beforeAll(async () => {
    const cwd = mkdtempSync(join(tmpdir(), "avo-vite-"));
    const app = `import { AvoInspector } from ${JSON.stringify(join(root, "dist/esm/index.js"))};
      addEventListener("vite:preloadError", (event) => event.preventDefault());
      self.AvoInspector = AvoInspector;`;
    writeFileSync(join(cwd, "app.js"), app);
    writeFileSync(join(cwd, "index.html"), '<script type="module" src="/app.js"></script>');
    const env = { ...process.env, NODE_ENV: "production" };
    const built = await run(tool("vite"), ["build", "--assetsDir=."], { cwd, env });
    expect(built).toMatchObject({ status: 0 });
    for (const name of readdirSync(join(cwd, "dist"))) {
      files[`/${name}`] = readFileSync(join(cwd, "dist", name), "utf8");
    }
    rmSync(cwd, { recursive: true });
  });

  test.each(["pipeline", "Plan"])("warns once when the chunk %s is gone", async (chunk) => {
    const kept = Object.entries(files).filter(([path]) => !path.startsWith(`/${chunk}-`));
    site.files = Object.fromEntries(kept);
    const options = { apiKey: "key", env: "staging", version: "1", endpoint: api.url };
    const page = await site.open("/index.html");
    await page.evaluate(
      async (options) => {
        const inspector = new self.AvoInspector(options);
        for (const name of "AB") await inspector.trackSchemaFromEvent(name, {});
        await inspector.flush();
      },
      { ...options, trackingPlan: orderPlan },
    );
    expect(api.names()).toEqual(["A", "B"]);
    expect(site.messages).toEqual([expect.stringMatching(/^warning: .* could not be loaded/)]);
  });
});
