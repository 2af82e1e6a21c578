// Avo's own SDK skips each pattern that safe-regex2 rejects. Here they are checked like any other.
import isSafe from "safe-regex2";
import type { Plan } from "../../../plan/Plan.js";
import { attempt } from "../../../support/safely.js";
import type { Rule } from "../../../validation/rules.js";

/** These rules and all that they lead to, each once. */
function eachRule(roots: Rule[]): Set<Rule> {
  const found = new Set(roots);
  for (const rule of found) {
    const { tuples = [], contains = [], keyRules = [], dependents = [] } = rule;
    const { choices = [], conditions = [], excluded = [] } = rule;
    const holders = [...(rule.properties?.values() ?? []), ...contains, ...keyRules, ...dependents];
    const inner = [
      rule.items,
      rule.names,
      ...excluded,
      ...holders.map((holder) => holder.rule),
      ...tuples.flatMap(({ first, rest }) => [...first, rest]),
      ...choices.flatMap(({ options }) => options),
      ...conditions.flatMap(({ test, then, otherwise }) => [test, then, otherwise]),
    ];
    for (const each of inner) if (each) found.add(each);
  }
  return found;
}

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
