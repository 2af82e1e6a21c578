const { execFileSync } = require("node:child_process");
const { mkdtempSync, writeFileSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join, sep } = require("node:path");

const root = join(__dirname, "../..");

/** Runs npm and returns what it printed. On Windows, npm is a shell script. */
function npm(args, options) {
  // `npm publish --dry-run` would pass its flag down to the checks that it runs.
  args = ["--dry-run=false", ...args];
  return execFileSync("npm", args, {
    cwd: root,
    encoding: "utf8",
    shell: sep === "\\",
    ...options,
  });
}

/** Packs the package in `from`, as it stands, into `folder`. Gives npm's account of the tarball. */
function pack(folder, from = root) {
  const args = ["pack", "--json", "--ignore-scripts", "--pack-destination", folder];
  const [packed] = Object.values(JSON.parse(npm(args, { cwd: from, stdio: "pipe" })));
  return { ...packed, path: join(folder, packed.filename) };
}

/** An empty app outside the checkout, with this package installed from `source`, or its tarball. */
function createApp(source) {
  const folder = mkdtempSync(join(tmpdir(), "avo-app-"));
  writeFileSync(join(folder, "package.json"), '{ "private": true }\n');
  const args = [
    "install",
    "--prefer-offline",
    "--no-audit",
    "--no-fund",
    source ?? pack(folder).path,
  ];
  npm(args, { cwd: folder, stdio: "pipe" });
  return folder;
}

module.exports = { createApp, npm, pack };
