// Measures the tarball, and the part of it that the full entry needs.
import { cpSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, posix } from "node:path";
import ts from "typescript";
import { holdBudget } from "./lib/budget.mjs";
import { npm, pack } from "./lib/packedApp.cjs";
import { root } from "./lib/project.mjs";

/** The files that these reach, by static or dynamic import. */
function reach(entries) {
  const files = new Set(entries);
  for (const file of files) {
    const { importedFiles } = ts.preProcessFile(readFileSync(join(root, file), "utf8"), true, true);
    for (const { fileName } of importedFiles.filter((each) => each.fileName.startsWith("."))) {
      const path = posix.join(posix.dirname(file), fileName);
      files.add(file.endsWith(".d.ts") ? path.replace(/\.js$/, ".d.ts") : path);
    }
  }
  return [...files];
}

const folder = mkdtempSync(join(tmpdir(), "avo-size-"));
try {
  holdBudget("tarball", pack(folder).size, 600_000);

  const entries = ["dist", "dist/esm"].flatMap((build) => [
    `${build}/index.js`,
    `${build}/index.d.ts`,
  ]);
  const alone = join(folder, "full");
  for (const file of [...reach(entries), "package.json", "dist/esm/package.json"]) {
    cpSync(join(root, file), join(alone, file));
  }
  // npm may run a script even when told not to, and the build is not there to run.
  npm(["pkg", "delete", "scripts"], { cwd: alone });
  holdBudget("full entry alone: CJS, ESM and types", pack(folder, alone).size, 49_000);
} finally {
  rmSync(folder, { recursive: true });
}
