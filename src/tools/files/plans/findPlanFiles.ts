import { readdirSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import { attempt } from "../../../support/safely.js";

/** Iglu's files, such as `1-0-0`, have no extension. */
const MAY_BE_PLAN = /^[^.]+$|\.(json|ndjson|jsonl|ya?ml)(\.gz)?$/i;

export const isFolder = (path: string) => !!attempt(() => statSync(path).isDirectory());

/** The files at any depth of a folder that could be plans, in a fixed order. */
export function findPlanFiles(folder: string, visited = new Set<string>()): string[] {
  // A link may lead back up.
  const real = realpathSync(folder);
  if (visited.has(real)) return [];
  visited.add(real);

  const names = readdirSync(folder).filter((name) => name[0] !== "." && name !== "node_modules");
  return names.sort().flatMap((name) => {
    const path = join(folder, name);
    const stats = attempt(() => statSync(path));
    if (stats?.isDirectory()) return findPlanFiles(path, visited);
    return stats?.isFile() && MAY_BE_PLAN.test(name) ? [path] : [];
  });
}

/** Changes whenever one of the files does, or a folder gains or loses one. */
export function signatureOf(paths: string[]): string {
  const files = paths.flatMap((path) => attempt(() => findPlanFiles(path)) ?? [path]);
  const describe = (path: string) => {
    const stats = attempt(() => statSync(path));
    return [path, stats?.ino, stats?.size, stats?.mtimeMs, stats?.ctimeMs];
  };
  return files.map(describe).join("\n");
}
