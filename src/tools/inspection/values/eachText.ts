import { isContainer } from "../../../support/typeOf.js";
import type { Path } from "../../../validation/walk.js";
import { Withheld } from "../../../validation/Withheld.js";

/** Visits each string for which `isOdd` is true. `path` is reused, so copy it to keep it. */
export function eachText(
  container: unknown,
  isOdd: (text: string) => boolean,
  visit: (text: string, path: Path) => void,
  path: Path = [],
): void {
  if (!isContainer(container)) return;
  const isList = Array.isArray(container);
  for (const key of isList ? container.keys() : Object.keys(container)) {
    const value = container[key];
    const isText = typeof value === "string";
    if (isText ? !isOdd(value) : typeof value !== "object" || value instanceof Withheld) continue;
    path.push(key);
    if (isText) visit(value, path);
    else eachText(value, isOdd, visit, path);
    path.pop();
  }
}
