import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import { attempt } from "../../../support/safely.js";

/** Iglu's files, such as `1-0-0`, have no extension. */
const MAY_BE_PLAN = /^[^.]+$|\.((nd)?json[lc]?|ya?ml|[ct]sv|mdx?|markdown|xlsx|ts)(\.gz)?$/i;

export const TYPESCRIPT = /\.[cm]?tsx?(#[\w$]+)?$/;

/** The file of a plan's path, which may name an export, as `events.ts#EventMap` does. */
export const fileOf = (path: string) =>
  TYPESCRIPT.test(path) ? path.replace(/#[\w$]+$/, "") : path;

export const planExists = (path: string) => existsSync(fileOf(path));

export const isFolder = (path: string) => !!attempt(() => statSync(path).isDirectory());

/** The files at any depth of a folder that could be plans, in a fixed order. */
export function findPlanFiles(folder: string, visited = new Set<string>()): string[] {
  // A link may lead back up.
  const real = realpathSync(folder);
  if (visited.has(real)) return [];
  visited.add(real);

  // Excel keeps a file that begins with `~$` beside a workbook that is open.
  const names = readdirSync(folder).filter((name) => !/^(\.|~\$|node_modules$)/.test(name));
  return names.sort().flatMap((name) => {
    const path = join(folder, name);
    const stats = attempt(() => statSync(path));
    if (stats?.isDirectory()) return findPlanFiles(path, visited);
    return stats?.isFile() && MAY_BE_PLAN.test(name) ? [path] : [];
  });
}

/** Changes whenever one of the files does, or a folder gains or loses one. */
export function signatureOf(paths: string[]): string {
  const files = paths.flatMap((path) => attempt(() => findPlanFiles(path)) ?? [fileOf(path)]);
  const describe = (path: string) => {
    const stats = attempt(() => statSync(path));
    return [path, stats?.ino, stats?.size, stats?.mtimeMs, stats?.ctimeMs];
  };
  return files.map(describe).join("\n");
}
