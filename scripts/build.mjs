// Builds dist/. With --if-stale, does nothing when no input has changed since the last build.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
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
    ...["tsconfig.json", "tsconfig.esm.json", "tsconfig.lite.json", "package.json"],
    ...["scripts/build.mjs", "scripts/lib/compile.mjs", "scripts/lib/inlineConstants.mjs"],
  ];
  const hash = createHash("sha256");
  for (const path of inputs) {
    if (!path.includes("__tests__")) hash.update(path).update(readFileSync(path));
  }
  return hash.digest("hex");
}

async function build() {
  const { compile } = await import("./lib/compile.mjs");
  for (const folder of ["dist", ".build"]) rmSync(folder, { recursive: true, force: true });
  mkdirSync(".build");

  compile("tsconfig.json", { types: true });
  // Overwrites lite, and the modules that it shares with full, as ES5.
  compile("tsconfig.lite.json");
  compile("tsconfig.esm.json", { types: true });
  // Bundlers read the nearest package.json, so this one repeats sideEffects.
  writeFileSync("dist/esm/package.json", '{ "type": "module", "sideEffects": false }\n');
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
