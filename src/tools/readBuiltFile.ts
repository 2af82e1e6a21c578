import { readFileSync } from "node:fs";
import { join } from "node:path";

/** Reads a file of `dist/`. The package's own name finds it from the source and from the build alike. */
export function readBuiltFile(path: string): string {
  return readFileSync(join(require.resolve("avo-inspector/package.json"), "../dist", path), "utf8");
}
