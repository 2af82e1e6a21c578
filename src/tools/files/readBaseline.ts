import { existsSync } from "node:fs";
import { causeOf, InputError } from "../InputError.js";
import { readBaselineEntry } from "../inspection/issues/baseline.js";
import type { IssueName } from "../inspection/issues/IssueList.js";
import { readJsonItems } from "./readJsonItems.js";

export async function readBaseline(path: string): Promise<IssueName[]> {
  if (!existsSync(path))
    throw new InputError(`There is no baseline at ${path}. Add --update-baseline to write it.`);
  const entries: IssueName[] = [];
  function fail(reason: string, line: number): never {
    throw new InputError(`${path}:${line}: ${reason}.`);
  }
  await readJsonItems(path, {
    onSyntaxError: fail,
    onItem(item, line) {
      try {
        entries.push(readBaselineEntry(item));
      } catch (error) {
        fail(causeOf(error), line);
      }
    },
  });
  return entries;
}
