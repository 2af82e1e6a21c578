// Avo's own SDK skips each pattern that safe-regex2 rejects. Here they are checked like any other.
import isSafe from "safe-regex2";
import type { Plan } from "../../plan/Plan.js";
import { attempt } from "../../support/safely.js";
import { eachRule } from "./eachRule.js";

/** The patterns of those events that came in Avo's form. */
export function patternsSkippedByAvo(plan: Plan): string[] {
  const candidates = Array.from(plan.events.keys()).flatMap((name) => plan.candidatesFor(name));
  const roots = candidates.filter(({ isAvo }) => isAvo).map(({ rule }) => rule);
  const sources = Array.from(eachRule(roots))
    .flatMap(({ checks }) => checks)
    .flatMap(({ hosted }) => (hosted?.[0] === "rx" ? hosted[1] : []));
  // An invalid pattern gets its own warning, and is not checked here either.
  const isSkipped = (source: string) => attempt(() => RegExp(source)) && !isSafe(source);
  return Array.from(new Set(sources)).filter(isSkipped);
}
