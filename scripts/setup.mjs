// Installs and builds, each only if it is out of date.
import { statSync } from "node:fs";
import { join } from "node:path";
import { npm } from "./lib/packedApp.cjs";
import { root } from "./lib/project.mjs";

const changedAt = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

try {
  if (changedAt("node_modules/.package-lock.json") < changedAt("package-lock.json")) {
    npm(["ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"], {
      stdio: "inherit",
    });
  }
  npm(["run", "-s", "prepack"], { stdio: "inherit" });
} catch (error) {
  // npm has printed the cause.
  process.exit(error.status ?? 1);
}
