import { execSync } from "node:child_process";
import { once } from "node:events";
import { cpSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, join } from "node:path";
import { text } from "node:stream/consumers";
import { runInNewContext } from "node:vm";
import { gzipSize } from "./bundleSizes.mjs";
import { createApp } from "./packedApp.cjs";
import { root } from "./project.mjs";

const DEMOS = join(root, "examples/lite-size-demos");
const DEV_CODE = /AvoEncryption|eventSpec|encryptedPropertyValue|noble|json-schema/;

/** Runs a bundle, with its one request sent to a server on loopback. */
async function expectEvent(name, code) {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const routed = (_, init) => fetch(`http://127.0.0.1:${server.address().port}`, init);
  try {
    runInNewContext(code, { fetch: routed, setTimeout, clearTimeout, console });
    const [request, response] = await once(server, "request", {
      signal: AbortSignal.timeout(10_000),
    });
    const [event] = JSON.parse(await text(request));
    response.end("{}");
    if (event.eventName !== "Cart Viewed") throw new Error("it sent another");
  } catch (cause) {
    throw new Error(`The ${name} demo's event did not arrive.`, { cause });
  } finally {
    server.close();
  }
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
