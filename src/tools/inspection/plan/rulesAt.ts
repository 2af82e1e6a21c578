// Finds the plan's rules for one path in an event, through all alternatives and conditions.
import type { Rule, Spec } from "../../../validation/rules.js";
import type { Path } from "../../../validation/walk.js";

const branches = new WeakMap<Rule, Rule[]>();

/** The rule, and all that may also apply to the same value. */
function branchesOf(rule: Rule): Rule[] {
  if (!branches.has(rule)) {
    const found = new Set([rule]);
    for (const { choices = [], conditions = [], dependents = [] } of found) {
      const more = [
        ...choices.flatMap(({ options }) => options),
        ...conditions.flatMap(({ then, otherwise }) => [then, otherwise]),
        ...dependents.map((dependent) => dependent.rule),
      ];
      for (const each of more) if (each) found.add(each);
    }
    branches.set(rule, Array.from(found));
  }
  return branches.get(rule)!;
}

function childrenOf(
  { items, tuples = [], properties, keyRules = [] }: Rule,
  step: string | number,
) {
  return typeof step === "number"
    ? [items, ...tuples.map(({ first, rest }) => first[step] ?? rest)]
    : [
        properties?.get(step)?.rule,
        ...keyRules.map(({ matches, rule }) => (matches(step) ? rule : undefined)),
      ];
}

export const rootsOf = (spec: Spec | undefined): Rule[] =>
  spec?.candidates.map(({ rule }) => rule) ?? [];

export function rulesAt(roots: Rule[], path: Path): Rule[] {
  let rules = roots.flatMap(branchesOf);
  for (const step of path) {
    const children = rules.flatMap((rule) => childrenOf(rule, step));
    rules = Array.from(new Set(children.flatMap((child) => (child ? branchesOf(child) : []))));
  }
  return rules;
}

export function listsProperty(roots: Rule[], name: string): boolean {
  return roots.some((root) => branchesOf(root).some((rule) => rule.properties?.has(name)));
}

/** Whether the plan lists the property, has a pattern for it, or forbids unlisted ones. */
export function coversProperty(roots: Rule[], name: string): boolean {
  const covers = ({ properties, isClosed, keyRules }: Rule) =>
    isClosed || properties?.has(name) || keyRules?.some(({ matches }) => matches(name));
  return roots.some((root) => branchesOf(root).some(covers));
}
