import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import webpack from "webpack";
import { useApi } from "../helpers/api";
import { describeInChromium, root, useBrowser } from "../helpers/chromium";
import { ciphertextsOf, keys } from "../helpers/keys";
import { hosted, orderPlan } from "../helpers/plans";
import { eventually, never, numbered } from "../helpers/wait";

describeInChromium("an app that webpack has split", () => {
  const site = useBrowser();
  const api = useApi();
  const files = {};

  beforeAll(async () => {
    const folder = mkdtempSync(join(tmpdir(), "avo-webpack-"));
    const entry = join(folder, "app.mjs");
    writeFileSync(
      entry,
      'import { AvoInspector } from "avo-inspector"; self.AvoInspector = AvoInspector;',
    );
    const stats = await promisify(webpack)({
      mode: "production",
      entry,
      resolve: { alias: { "avo-inspector$": join(root, "dist/esm/index.js") } },
      output: { path: join(folder, "out") },
      optimization: { minimize: false, chunkIds: "named" },
    });
    expect(stats.hasErrors()).toBe(false);
    for (const name of readdirSync(join(folder, "out")))
      files[`/${name}`] = readFileSync(join(folder, "out", name), "utf8");
    rmSync(folder, { recursive: true });
  });
  beforeEach(() => void (site.files = { ...files, "/": '<script src="/main.js"></script>' }));

  const TOOLS = {
    eventSpec: "/trackingPlan/eventSpec",
    plan: "is not a tracking plan",
    encryption: "AES-GCM",
    noble: "function weierstrass",
  };
  const loaded = () =>
    Object.keys(TOOLS).filter((tool) =>
      site.requested.some((path) => files[path]?.includes(TOOLS[tool])),
    );

  async function start(options, page) {
    page ??= await site.open();
    const all = { apiKey: "key", env: "staging", version: "1", endpoint: api.url, ...options };
    await page.evaluate((all) => void (self.inspector = new self.AvoInspector(all)), all);
    return page;
  }
  const trackAndFlush = (page, names) =>
    page.evaluate(async (names) => {
      const calls = names.map((name) =>
        self.inspector.trackSchemaFromEvent(name, { a: "é😀", b: [{ c: 1 }] }),
      );
      await Promise.all(calls);
      return self.inspector.flush();
    }, names);

  test("loads no chunk and no spec in prod, even with a key and a plan", async () => {
    await trackAndFlush(
      await start({ env: "prod", publicEncryptionKey: keys.publicKey, trackingPlan: orderPlan }),
      ["A"],
    );
    expect(site.requested.filter((path) => path.endsWith(".js"))).toEqual(["/main.js"]);
    expect([loaded(), api.specRequests, api.names()]).toEqual([[], [], ["A"]]);
  });

  test("loads each chunk once, and keeps the order of calls made meanwhile", async () => {
    api.spec = () => hosted([]);
    await trackAndFlush(await start(), numbered(20));
    expect(api.names()).toEqual(numbered(20));
    expect(api.events.every((event) => event.validatedBranchId)).toBe(true);
    expect(loaded()).toEqual(["eventSpec"]);
    expect(site.requested).toEqual([...new Set(site.requested)]);
  });

  test("loads the plan reader only with a plan", async () => {
    await trackAndFlush(await start({ trackingPlan: orderPlan }), ["A"]);
    expect(loaded()).toEqual(["eventSpec", "plan"]);
  });

  test.each([
    ["url", "publicKey", []],
    ["url", "compressedKey", ["noble"]],
    ["insecureUrl", "publicKey", ["noble"]],
    ["insecureUrl", "compressedKey", ["noble"]],
  ])("encrypts on %s with the %s, so that Node can decrypt", async (origin, key, extra) => {
    const page = await start(
      { publicEncryptionKey: keys[key] },
      await site.open("/", site[origin]),
    );
    expect(await page.evaluate("isSecureContext")).toBe(origin === "url");
    await trackAndFlush(page, ["A"]);
    expect(ciphertextsOf(api.events).map(keys.decrypt)).toEqual(["é😀", 1]);
    expect(loaded()).toEqual(["eventSpec", "encryption", ...extra]);
  });

  test.each([
    ["fail", (route) => route.abort()],
    ["never arrive", () => {}],
  ])("batches events unvalidated when the chunks %s", async (_, handler) => {
    const page = await site.open();
    await page.route(site.url + "/*.js", handler);
    expect(
      await trackAndFlush(await start({ publicEncryptionKey: keys.publicKey }, page), ["A", "B"]),
    ).toBe(true);
    expect(api.names()).toEqual(["A", "B"]);
    expect(api.requests[0].text).not.toMatch(/encryptedPropertyValue|validatedBranchId/);
    expect(site.messages).toEqual(
      Array(2).fill(expect.stringMatching(/^warning: .* could not be loaded/)),
    );
  });

  test("sends an event that waits for its spec when the page leaves", async () => {
    api.spec = () => ({ wait: never });
    const page = await start();
    await page.evaluate(() => {
      self.AvoInspector.networkTimeout = 60_000;
      self.inspector.trackSchemaFromEvent("A", {});
    });
    await eventually(() => expect(api.specRequests).toHaveLength(1));
    await page.reload();
    await eventually(() => expect(api.names()).toEqual(["A"]));
    await trackAndFlush(await start({ env: "prod" }, page), ["B"]);
    expect(api.names()).toEqual(["A", "B"]);
  });
});
