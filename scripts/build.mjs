// Builds dist/. With --if-stale, does nothing when no input has changed since the last build.
import { createHash } from "node:crypto";
import { chmodSync, copyFileSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { promisify } from "node:util";
import { listFiles, root } from "./lib/project.mjs";

process.chdir(root);

const STAMP = ".build/stamp";

function writeLibVersion() {
  const [version] = JSON.parse(readFileSync("package.json", "utf8")).version.match(/\d+\.\d+\.\d+/);
  const source = `// The build writes this file from package.json.\nexport const enum Package {\n  Version = "${version}",\n}\n`;
  const path = "src/libVersion.ts";
  if (!existsSync(path) || readFileSync(path, "utf8") !== source) writeFileSync(path, source);
}

function hashInputs() {
  const inputs = [
    ...listFiles("src").map((path) => `src/${path}`),
    ...[
      "tsconfig.json",
      "tsconfig.esm.json",
      "tsconfig.lite.json",
      "package.json",
      "webpack.config.js",
    ],
    ...["scripts/build.mjs", "scripts/lib/compile.mjs", "scripts/lib/inlineConstants.mjs"],
  ];
  const hash = createHash("sha256");
  for (const path of inputs) {
    if (!path.includes("__tests__")) hash.update(path).update(readFileSync(path));
  }
  return hash.digest("hex");
}

function buildModules(compile) {
  const entries = ["src/index.ts", "src/lite/index.ts", "src/plugins/index.ts"];
  compile("tsconfig.json", { files: entries, types: true });
  compile("tsconfig.json", { files: ["src/cli/bin.ts"] });
  // Overwrites lite and the plugins, and the modules that they share with full, as ES5.
  compile("tsconfig.lite.json", { files: entries.slice(1) });
  compile("tsconfig.esm.json", { types: true });
  // Bundlers read the nearest package.json, so this one repeats sideEffects.
  writeFileSync("dist/esm/package.json", '{ "type": "module", "sideEffects": false }\n');
  chmodSync("dist/cli/bin.js", 0o755);
}

function buildPage(compile) {
  compile("tsconfig.esm.json", { files: ["src/cli/page/main.ts"], outDir: "dist" });
  for (const name of listFiles("src/cli/page")) {
    if (!name.endsWith(".ts")) copyFileSync(`src/cli/page/${name}`, `dist/cli/page/${name}`);
  }
}

async function buildScriptTags(compile) {
  const { ModuleKind } = (await import("typescript")).default;
  const files = ["loader", "lite", "plugins"].map((name) => `src/scriptTag/${name}.ts`);
  compile("tsconfig.lite.json", { files, module: ModuleKind.ES2020, outDir: ".build/es5" });
  compile("tsconfig.esm.json", { files: ["src/scriptTag/full.ts"], outDir: ".build/es2017" });
  writeFileSync(".build/package.json", '{ "type": "module", "sideEffects": false }\n');

  const webpack = promisify((await import("webpack")).default);
  const stats = await webpack((await import("../webpack.config.js")).default);
  if (stats.hasErrors()) throw new Error(stats.toString("errors-only"));
}

async function build() {
  const { compile } = await import("./lib/compile.mjs");
  for (const folder of ["dist", ".build"]) rmSync(folder, { recursive: true, force: true });
  buildModules(compile);
  buildPage(compile);
  await buildScriptTags(compile);
}

writeLibVersion();
const stamp = hashInputs();
const isFresh =
  existsSync("dist/index.js") && existsSync(STAMP) && readFileSync(STAMP, "utf8") === stamp;
if (!isFresh || !process.argv.includes("--if-stale")) {
  // On stderr, because `npm pack --json` shares stdout with this script.
  console.error("Building avo-inspector…");
  await build();
  writeFileSync(STAMP, stamp);
}
