import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join, sep } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));

/** Every file below `folder`, as sorted paths relative to it. */
export function listFiles(folder) {
  return readdirSync(folder, { withFileTypes: true })
    .flatMap((entry) =>
      entry.isDirectory()
        ? listFiles(join(folder, entry.name)).map((path) => `${entry.name}/${path}`)
        : [entry.name],
    )
    .sort();
}

/** Runs npm and returns what it printed. On Windows, npm is a shell script. */
export function npm(args, options) {
  return execFileSync("npm", args, {
    cwd: root,
    encoding: "utf8",
    shell: sep === "\\",
    ...options,
  });
}
