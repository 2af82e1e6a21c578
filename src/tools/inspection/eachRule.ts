import type { Rule } from "../../validation/rules.js";

/** These rules and all that they lead to, each once. */
export function eachRule(roots: Rule[]): Set<Rule> {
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
