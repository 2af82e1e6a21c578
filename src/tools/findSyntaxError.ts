import { printParseErrorCode, visit } from "jsonc-parser";
import { attempt } from "../support/safely.js";

/**
 * Where a text stops being JSON, and why. `JSON.parse` gives no position in some versions of Node,
 * and its messages quote the text, which may hold an API key.
 */
export function findSyntaxError(text: string): { offset: number; reason: string } {
  let found = { offset: 0, reason: "it is nested too deeply" };
  function onError(code: Parameters<typeof printParseErrorCode>[0], offset: number): never {
    const words = printParseErrorCode(code)
      .replace(/\B[A-Z]/g, " $&")
      .toLowerCase();
    throw (found = {
      offset,
      reason: offset < text.length ? words : `${words}, but the text ends`,
    });
  }
  attempt(() => visit(text, { onError }, { disallowComments: true }));
  return found;
}
