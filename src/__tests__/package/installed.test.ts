import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { version } from "../../../package.json";
import { listenOnLoopback, useApi } from "../helpers/api";
import { run, tool, useApp } from "../helpers/app";
import { root } from "../helpers/chromium";
import { keys } from "../helpers/keys";

const scratch = mkdtempSync(join(tmpdir(), "avo-git-"));
afterAll(() => rmSync(scratch, { recursive: true }));

/** A repository of the sources as they stand, with nothing built. */
function gitUrl() {
  const filter = (path) => !/[\\/](node_modules|dist|\.build|\.git)$/.test(path);
  cpSync(root, scratch, { recursive: true, filter });
  const identity = [
    "-c",
    "user.name=test",
    "-c",
    "user.email=test@example.com",
    "-c",
    "commit.gpgsign=false",
  ];
  for (const args of [["init"], ["add", "."], ["commit", "-m", "Test"]]) {
    execFileSync("git", [...identity, ...args], { cwd: scratch, stdio: "pipe" });
  }
  return `git+file://${scratch}`;
}

const TYPES = `
  import { AvoInspector, AvoInspectorEnv, AvoStreamId } from "avo-inspector";
  import type { AvoInspectorEnvType, AvoInspectorEnvValueType, EventProperty, ViolationReport } from "avo-inspector";
  import Inspector from "avo-inspector";
  import LiteModule, { AvoInspector as Lite } from "avo-inspector/lite";
  import { segmentPlugin, snowplowPlugin } from "avo-inspector/plugins";
  import type { Plugin } from "@segment/analytics-next";
  import type { BrowserPlugin } from "@snowplow/browser-tracker";

  const env: AvoInspectorEnvValueType = (AvoInspectorEnv satisfies AvoInspectorEnvType).Prod;
  const options = { apiKey: "key", env, version: "1", endpoint: process.argv[2] };
  const full = new AvoInspector({ ...options, publicEncryptionKey: "", onViolation(_: ViolationReport) {} });
  // @ts-expect-error lite has no encryption
  const lite = new Lite({ ...options, publicEncryptionKey: "" });
  export const plugins: [Plugin, BrowserPlugin] = [segmentPlugin(lite), snowplowPlugin(full)];

  if (Inspector.AvoInspector !== AvoInspector || LiteModule.AvoInspector !== Lite) throw new Error();
  type Arguments = Parameters<AvoInspector["trackSchemaFromEvent"]>;
  export const read = (properties: Arguments[1], other: Parameters<Lite["extractSchema"]>[0]) => [properties.id, other["id"]];
  const wrapper = (...args: Arguments) => args.length;
  wrapper("no properties"), wrapper("null", null), wrapper("an object", {} as object);
  // @ts-expect-error a call still needs an object
  export const wrong = () => full.trackSchemaFromEvent("a number", 5);
  interface Cart { stream: string }
  const cart: Cart = { stream: AvoStreamId.streamId };
  for (const inspector of [full, lite]) {
    const schema: Promise<EventProperty[]> = inspector.trackSchemaFromEvent("typed", cart);
    schema.then(() => inspector.flush());
  }`;

describe.each([
  ["a tarball", undefined],
  ["a git URL", gitUrl],
])("installed from %s", (_, source) => {
  const app = useApp(source);
  const api = useApi();
  const ok = { status: 0, output: "" };
  const create = (extra = "") =>
    `new AvoInspector({ apiKey: "key", env: "prod", version: "1", endpoint: "${api.url}", ${extra} })`;

  test.each(["avo-inspector", "avo-inspector/lite", "avo-inspector/dist/lite/index.js"])(
    "%s tracks through require and import",
    async (entry) => {
      const body = `const inspector = ${create()}; inspector.trackSchemaFromEvent("A", {}); inspector.flush();`;
      app.write("app.cjs", `const { AvoInspector } = require("${entry}"); ${body}`);
      app.write("app.mjs", `import { AvoInspector } from "${entry}"; ${body}`);
      app.write("default.mjs", `import all from "${entry}"; const { AvoInspector } = all; ${body}`);
      for (const file of ["app.cjs", "app.mjs", "default.mjs"])
        expect(await app.node(file)).toEqual(ok);
      expect(api.events).toMatchObject(Array(3).fill({ libVersion: version }));
    },
  );

  test.each([
    ["node16", "node16", ["typed.cts", "typed.mts"]],
    ["bundler", "esnext", ["typed.mts"]],
  ])("compiles and tracks in TypeScript under %s", async (resolution, module, files) => {
    for (const file of files) app.write(file, TYPES);
    const flags = `--strict --skipLibCheck --types node --target es2022 --module ${module} --moduleResolution ${resolution}`;
    expect(await app.run(tool("tsc"), ...flags.split(" "), ...files)).toEqual(ok);
    for (const file of files)
      expect(await app.node(file.replace(/ts$/, "js"), api.url)).toEqual(ok);
    expect(api.events).toHaveLength(files.length * 2);
  });

  test("has its CLI and script-tag files", async () => {
    expect(await app.run("npx", "--no", "--", "avo-inspector", "--version")).toEqual({
      status: 0,
      output: version + "\n",
    });
    expect(
      existsSync(join(app.folder, "node_modules/avo-inspector/dist/browser/loader.min.js")),
    ).toBe(true);
  });

  if (source) return;

  test.each(["cjs", "mjs"])("loads every lazy module in plain Node, as %s", async (extension) => {
    const load =
      extension === "cjs"
        ? 'const { AvoInspector } = require("avo-inspector")'
        : 'import { AvoInspector } from "avo-inspector"';
    const options = `env: "staging", publicEncryptionKey: "${keys.compressedKey}", onViolation: (report) => console.log(report.violations[0].code),
      trackingPlan: { self: { name: "A" }, properties: { a: { pattern: "^b" } } }`;
    app.write(
      `lazy.${extension}`,
      `${load}; const inspector = ${create(options)}; inspector.trackSchemaFromEvent("A", { a: "a" }); inspector.flush();`,
    );
    expect(await app.node(`lazy.${extension}`)).toEqual({ status: 0, output: "RegexMismatch\n" });
    expect(keys.decrypt(api.events[0].eventProperties[0].encryptedPropertyValue)).toBe("a");
  });

  test("touches no browser global on import", async () => {
    const program = `for (const name of ["window", "self", "document", "navigator", "localStorage"]) {
        Object.defineProperty(globalThis, name, { get() { console.log(name) } });
      }
      for (const entry of ["", "/lite", "/plugins"]) require("avo-inspector" + entry), import("avo-inspector" + entry);`;
    expect(await app.node("-e", program)).toEqual(ok);
  });

  test.each(["null", "url"])(
    "leaves Node's own localStorage alone, with endpoint %s",
    async (endpoint) => {
      // Node 25 warns at the first touch.
      const program = `Object.defineProperty(globalThis, "localStorage", { get: () => console.log("touched") });
      const { AvoInspector } = require("avo-inspector");
      const inspector = ${create(endpoint === "null" ? "endpoint: null" : "")};
      inspector.trackSchemaFromEvent("A", {});
      inspector.destroy();`;
      expect(await app.node("-e", program)).toEqual(ok);
    },
  );

  test("lets Node exit while it waits to retry, and works with a broken localStorage", async () => {
    const dead = await listenOnLoopback((request) => request.socket.destroy());
    const program = `globalThis.localStorage = {};
      const { AvoInspector } = require("avo-inspector");
      const inspector = ${create(`endpoint: "${dead.url}"`)};
      inspector.trackSchemaFromEvent("A", {});
      inspector.flush().then(console.log);`;
    expect(await app.node("-e", program).finally(dead.close)).toEqual({
      status: 0,
      output: "false\n",
    });
  });

  test.each(["", "/lite"])(
    "has readable names and lines in avo-inspector%s's frames",
    async (entry) => {
      const body = `const inspector = ${create("endpoint: null")};
      inspector.trackSchemaFromEvent("A", { get a() { console.log(new Error().stack) } });`;
      app.write("frames.cjs", `const { AvoInspector } = require("avo-inspector${entry}"); ${body}`);
      app.write("frames.mjs", `import { AvoInspector } from "avo-inspector${entry}"; ${body}`);
      for (const file of ["frames.cjs", "frames.mjs"]) {
        const { output } = await app.node(file);
        const [, path, line] = /at parseEvent \((?:file:\/\/)?(.*):(\d+):\d+\)/.exec(output);
        expect(readFileSync(path, "utf8").split("\n")[line - 1]).toMatch(/^\t.{0,99}childrenOf\(/);
      }
    },
  );

  test("begins a violation's stack at the app's call", async () => {
    const options = `env: "staging", endpoint: null, trackingPlan: { title: "B" },
      onViolation: ({ stack }) => console.log(stack.split("\\n")[1])`;
    const program = `const { AvoInspector } = require("avo-inspector");
      const inspector = ${create(options)};
      (function checkOut() { inspector.trackSchemaFromEvent("A", {}) })();
      (function generated() { inspector._avoFunctionTrackSchemaFromEvent("C", {}, "id", "hash") })();`;
    expect((await app.node("-e", program)).output).toMatch(/^ +at checkOut .*\n +at generated /);
  });

  test("has no script that npm would warn of, or run, on install", () => {
    const { scripts } = JSON.parse(
      readFileSync(join(app.folder, "node_modules/avo-inspector/package.json")),
    );
    expect(
      Object.keys(scripts).filter((name) => /^((pre|post)?install|prepare)$/.test(name)),
    ).toEqual([]);
  });

  test("is clean under publint and attw, and ships no test", async () => {
    const tarball = `avo-inspector-${version}.tgz`;
    expect(await app.run(tool("publint"), tarball, "--strict")).toMatchObject({
      status: 0,
      output: expect.stringContaining("All good"),
    });
    expect(await app.run(tool("attw"), tarball)).toMatchObject({
      status: 0,
      output: expect.stringContaining("No problems"),
    });
    expect((await app.run("tar", "-tzf", tarball)).output).not.toMatch(/tests|\.test\.|mock/i);
  });
});

test("the tour of `npm start` shows schemas, a violation, a decrypted value and issues", async () => {
  const { status, output } = await run(process.execPath, [join(root, "examples/shop/tour.mjs")]);
  expect(output).toMatch(
    /lite +Product Viewed +sku +string[^]*full +Signed Up[^]*NotInAllowedValues[^]*"shopper@example.com"[^]*\d issues in 7 events/,
  );
  expect(status).toBe(0);
  expect(output).toMatch(/Drafted 4 names[^]*TypeMismatch[^]*MissingEvent[^]*DuplicateEvent/);
});

test("the benchmarks load, although no test runs them", async () => {
  expect(await run(process.execPath, [join(root, "scripts/bench.mjs"), "none"])).toEqual({
    status: 2,
    output: expect.stringContaining('No benchmark is named "none"'),
  });
});
