import isSafeRegex from "safe-regex2";
import { attempt } from "../../safely.js";
import type { Warn } from "../rules.js";
import { parsePattern } from "./parsePattern.js";
import { stateSetMatcher } from "./stateSetMatcher.js";
import { worstCaseSteps } from "./worstCaseSteps.js";

/** A fraction of a second for a native engine, which seldom comes near its worst case. */
const MAX_NATIVE_STEPS = 2e8;

/** A test that never hangs. What it cannot check in time passes, with a warning. */
export function compilePattern(source: string, warn: Warn): (text: string) => boolean {
  function skip(reason: string): true {
    warn(`The pattern /${source}/ is not checked${reason}.`);
    return true;
  }

  // Only `\p{…}` needs the u flag, which refuses harmless escapes such as `\-`.
  const unicode = /\\[pP]\{/.test(source) && attempt(() => new RegExp(source, "u"));
  const regExp = unicode || attempt(() => new RegExp(source));
  const pattern = regExp && attempt(() => parsePattern(regExp));
  if (!regExp || !pattern) {
    skip(": it cannot be parsed");
    return () => true;
  }

  const matcher = attempt(() => stateSetMatcher(pattern));
  if (!matcher && !isSafeRegex(pattern.skeleton)) {
    skip(": it could hang the page");
    return () => true;
  }

  const natively = (text: string) =>
    worstCaseSteps(pattern.tree, text.length) <= MAX_NATIVE_STEPS ? regExp.test(text) : undefined;
  return (text) =>
    (matcher ? matcher(unicode ? Array.from(text) : text) : natively(text)) ??
    skip(" on long values: it could hang the page");
}
