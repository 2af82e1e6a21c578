import { isContainer } from "./typeOf.js";

/** The indexes of a list's objects and lists. The nth array among its children describes the nth. */
export function describedItems(items: unknown[]): number[] {
  return items.map((_, index) => index).filter((index) => isContainer(items[index]));
}
