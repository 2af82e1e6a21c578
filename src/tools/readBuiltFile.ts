import { readFileSync } from "node:fs";
import { join } from "node:path";

/** For a file of `dist/`. The package's own name finds it from the source and from the build alike. */
export const builtPathOf = (path: string) =>
  join(require.resolve("avo-inspector/package.json"), "../dist", path);

export const readBuiltFile = (path: string) => readFileSync(builtPathOf(path), "utf8");
