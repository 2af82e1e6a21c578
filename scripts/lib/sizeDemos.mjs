import { execSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { delimiter, join } from "node:path";
import { runInNewContext } from "node:vm";
import { Inspection } from "../../dist/cli/inspection/Inspection.js";
import { LocalInspector } from "../../dist/cli/server/LocalInspector.js";
import { startServer } from "../../dist/cli/server/server.js";
import { gzipSize } from "./bundleSizes.mjs";
import { createApp } from "./packedApp.cjs";
import { root } from "./project.mjs";

const DEMOS = join(root, "examples/lite-size-demos");
const DEV_CODE = /AvoEncryption|AvoEventSpecFetcher|EventSpecCache|noble|safe-regex/;

/** Runs a bundle, with its one request sent to a local Inspector on a free port. */
async function expectEvent(name, code) {
  const inspector = new LocalInspector(new Inspection(), () => {});
  const server = await startServer(inspector, "127.0.0.1", 0);
  await new Promise((resolve, reject) => {
    setTimeout(reject, 10_000, new Error(`The ${name} demo sent nothing.`)).unref();
    const routed = (url, init) => fetch(server.url + new URL(url).pathname, init).finally(resolve);
    runInNewContext(code, { fetch: routed, setTimeout, clearTimeout, console });
  }).finally(server.close);
  if (!inspector.seen.has("Cart Viewed"))
    throw new Error(`The ${name} demo's event did not arrive.`);
}

/** Builds each demo against the packed package, with this repository's tools, and runs it. */
export async function measureDemos() {
  const app = createApp();
  const modules = join(root, "node_modules");
  const env = {
    ...process.env,
    NODE_PATH: modules,
    PATH: join(modules, ".bin") + delimiter + process.env.PATH,
  };
  const results = [];
  try {
    for (const name of readdirSync(DEMOS)) {
      const cwd = join(app, name);
      cpSync(join(DEMOS, name), cwd, {
        recursive: true,
        filter: (path) => !/(node_modules|dist)$/.test(path),
      });
      execSync("npm run build", { cwd, env, stdio: "pipe" });
      const [raw, minified] = ["raw", "min"].map((file) =>
        readFileSync(join(cwd, `dist/${file}.js`)),
      );
      if (DEV_CODE.test(raw)) throw new Error(`The ${name} demo holds dev code.`);
      await expectEvent(name, String(minified));
      results.push({
        name,
        raw: raw.length,
        minified: minified.length,
        gzipped: gzipSize(minified),
      });
    }
  } finally {
    rmSync(app, { recursive: true });
  }
  return results;
}
