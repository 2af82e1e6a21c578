// Builds dist/. With --if-stale, does nothing when no input has changed since the last build.
import { createHash } from "node:crypto";
import { chmodSync, cpSync, existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { posix } from "node:path";
import { promisify } from "node:util";
import { listFiles, root } from "./lib/project.mjs";

process.chdir(root);

const STAMP = ".build/stamp";
/** In src/tools, and published under dist/ by these names. */
const TYPED_ENTRIES = ["playwright/index", "playwright/test", "playwright/reporter"];
const TOOL_ENTRIES = ["cli/bin", "playwright/electronPreload", ...TYPED_ENTRIES];
/** The script that the Playwright capture adds to every frame. */
const IN_PAGE_ENTRY = "tools/playwright/capture/inPage/main";

function writeLibVersion() {
  const [version] = JSON.parse(readFileSync("package.json", "utf8")).version.match(/\d+\.\d+\.\d+/);
  const source = `// The build writes this file from package.json.\nexport const LIB_VERSION = "${version}";\n`;
  const path = "src/support/libVersion.ts";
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
    "scripts/build.mjs",
    "scripts/lib/bundle.mjs",
    "scripts/lib/compile.mjs",
  ];
  const hash = createHash("sha256");
  for (const path of inputs) {
    if (!path.includes("__tests__")) hash.update(path).update(readFileSync(path));
  }
  return hash.digest("hex");
}

/** Keeps only the declarations that an entry's own reach. */
function pruneTypes(folder, entries) {
  const reached = new Set(entries.map((entry) => entry.replace(/^src(.*)ts$/, `${folder}$1d.ts`)));
  for (const path of reached) {
    for (const [, target] of readFileSync(path, "utf8").matchAll(/"(\.[^"]*)\.js"/g)) {
      reached.add(posix.join(posix.dirname(path), `${target}.d.ts`));
    }
  }
  for (const path of listFiles(folder).map((name) => `${folder}/${name}`)) {
    if (path.endsWith(".d.ts") && !reached.has(path)) rmSync(path);
  }
}

function buildTypes(compile) {
  const entries = ["src/index.ts", "src/lite/index.ts", "src/plugins/index.ts"];
  const forNode = [...entries, ...TYPED_ENTRIES.map((name) => `src/tools/${name}.ts`)];
  compile("tsconfig.json", { files: forNode, declaration: true, emitDeclarationOnly: true });
  pruneTypes("dist", forNode);
  // The reporter's class is all of its `module.exports`.
  const reporter = "dist/tools/playwright/reporter.d.ts";
  const types = readFileSync(reporter, "utf8");
  writeFileSync(
    reporter,
    types.replace(/export default class (\w+)/, "declare class $1") +
      "export = AnalyticsReporter;\n",
  );
  // ESM's are copies, which the nearest package.json tells apart.
  for (const path of listFiles("dist")) cpSync(`dist/${path}`, `dist/esm/${path}`);
  pruneTypes("dist/esm", entries);
}

async function buildModules(compile) {
  const { ModuleKind, ScriptTarget } = (await import("typescript")).default;
  const { bundleFull, bundleInPage, bundleLite, bundleRest } = await import("./lib/bundle.mjs");
  const sources = (...names) => names.map((name) => `src/${name}.ts`);
  const outDir = ".build/es2017";
  // Node takes newer syntax. What browsers load as well is then written over.
  compile("tsconfig.esm.json", {
    files: sources(...TOOL_ENTRIES.map((name) => `tools/${name}`), IN_PAGE_ENTRY),
    outDir,
    target: ScriptTarget.ES2021,
  });
  const nodeHost = "delivery/nodeHost";
  compile("tsconfig.esm.json", {
    files: sources("index", "lite/index", "scriptTag/full", nodeHost),
    outDir,
  });
  compile("tsconfig.esm.json", {
    files: sources(nodeHost),
    target: ScriptTarget.ES5,
    outDir: ".build/es5",
  });
  const files = sources("scriptTag/loader", "scriptTag/lite", "scriptTag/plugins");
  compile("tsconfig.lite.json", { files, module: ModuleKind.ES2020, outDir: ".build/es5" });
  writeFileSync(".build/package.json", '{ "type": "module", "sideEffects": false }\n');

  await bundleFull(".build/es2017");
  await bundleRest(".build/es2017", TOOL_ENTRIES);
  await bundleInPage(`.build/es2017/${IN_PAGE_ENTRY}.js`, "dist/playwright/inPage.js");
  await bundleLite(".build/es5/lite/index.js", "dist/lite", "cjs");
  await bundleLite(".build/es2017/lite/index.js", "dist/esm/lite", "es");
  // One file a module, since few apps want more than one plugin.
  compile("tsconfig.lite.json", { files: ["src/plugins/index.ts"] });
  compile("tsconfig.esm.json", { files: ["src/plugins/index.ts"] });
  // Bundlers read the nearest package.json, so this one repeats sideEffects.
  writeFileSync("dist/esm/package.json", '{ "type": "module", "sideEffects": false }\n');
  chmodSync("dist/cli/bin.js", 0o755);
}

function buildPage(compile) {
  compile("tsconfig.esm.json", { files: ["src/tools/server/page/main.ts"], outDir: "dist" });
  for (const name of listFiles("src/tools/server/page")) {
    if (!name.endsWith(".ts"))
      cpSync(`src/tools/server/page/${name}`, `dist/tools/server/page/${name}`);
  }
}

/** Of `third-party-web`, the tools need only the trackers' names and domains. */
function buildTrackerList() {
  const path = "node_modules/third-party-web/dist/entities-nostats.json";
  const rows = JSON.parse(readFileSync(path, "utf8"))
    .filter(({ category }) => /^(ad|analytics|marketing|social)$/.test(category))
    .map(({ name, category, domains }) => [name, category, ...domains]);
  writeFileSync("dist/tools/trackers.json", JSON.stringify(rows));
}

async function buildScriptTags() {
  const webpack = promisify((await import("webpack")).default);
  const stats = await webpack((await import("../webpack.config.js")).default);
  if (stats.hasErrors()) throw new Error(stats.toString("errors-only"));
}

async function build() {
  const { compile } = await import("./lib/compile.mjs");
  for (const folder of ["dist", ".build"]) rmSync(folder, { recursive: true, force: true });
  buildTypes(compile);
  await buildModules(compile);
  buildPage(compile);
  buildTrackerList();
  await buildScriptTags();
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
