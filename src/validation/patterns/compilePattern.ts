import { attempt } from "../../support/safely.js";
import type { Warn } from "../rules.js";
import { parsePattern, type Group } from "./parsePattern.js";
import { stateSetMatcher } from "./stateSetMatcher.js";
import { worstCaseSteps } from "./worstCaseSteps.js";

/** Up to this worst case, the engine is quicker than our own matcher. */
const QUICK_STEPS = 1e5;
/** A fraction of a second for a native engine, which seldom comes near its worst case. */
const MAX_NATIVE_STEPS = 2e8;
const LONGEST_QUICK_TEXT = 4096;

/** Whether a string matches. It returns `undefined` if finding out would take too long. */
export type Matcher = (text: string) => boolean | undefined;

function longestQuickText(pattern: Group): number {
  let length = LONGEST_QUICK_TEXT;
  while (length && !(worstCaseSteps(pattern, length) <= QUICK_STEPS)) length >>= 1;
  return length || -1;
}

/** A matcher that never hangs, and warns of what it leaves unchecked. */
export function compileMatcher(source: string, warn: Warn): Matcher {
  function skip(reason: string, isLostRule?: boolean): undefined {
    warn(`The pattern /${source}/ is not checked${reason}.`, isLostRule);
    return undefined;
  }

  // Only `\p{…}` needs the u flag, which refuses harmless escapes such as `\-`.
  const unicode = /\\[pP]\{/.test(source) && attempt(() => new RegExp(source, "u"));
  const regExp = unicode || attempt(() => new RegExp(source));
  const pattern = regExp && attempt(() => parsePattern(regExp));
  if (!regExp || !pattern) {
    skip(": it cannot be parsed", true);
    return () => undefined;
  }

  const quickLength = longestQuickText(pattern);
  const matcher = attempt(() => stateSetMatcher(pattern));
  const natively = (text: string) =>
    worstCaseSteps(pattern, text.length) <= MAX_NATIVE_STEPS ? regExp.test(text) : undefined;

  return (text) => {
    if (text.length <= quickLength) return regExp.test(text);
    return (
      matcher?.(unicode ? Array.from(text) : text) ??
      natively(text) ??
      skip(" on long values: it could hang the page")
    );
  };
}

/** The same, where what cannot be checked passes. */
export function compilePattern(
  source: string,
  warn: (message: string) => void,
): (text: string) => boolean {
  const matches = compileMatcher(source, warn);
  return (text) => matches(text) ?? true;
}
