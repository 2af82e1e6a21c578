// Validates unevaluatedProperties and unevaluatedItems.
import { isRecord, type Json } from "../support/json.js";
import type { Rule } from "./rules.js";
import type { Walk } from "./walk.js";
import { mayBeLonger } from "./Withheld.js";

type Entry = NonNullable<Rule["unevaluated"]>[number];

/** The rule, and its alternatives and branches that apply to the value or may do so. */
function rulesThatApply(walk: Walk, rule: Rule, value: Json): Set<Rule> {
  const mayFit = (each: Rule) => !walk.trial(each, value).violations.length;
  const found = new Set<Rule>();
  function add(each: Rule | undefined): void {
    if (!each || found.has(each)) return;
    found.add(each);
    // If no alternative fits, that is the violation to report.
    for (const { options } of each.choices ?? [])
      (options.some(mayFit) ? options.filter(mayFit) : options).forEach(add);
    for (const { test, then, otherwise } of each.conditions ?? []) {
      if (mayFit(test)) [test, then].forEach(add);
      if (!mayFit(test) || !walk.trial(test, value).isSure) add(otherwise);
    }
    for (const dependent of each.dependents ?? []) if (dependent.name in value) add(dependent.rule);
  }
  add(rule);
  return found;
}

function evaluates(walk: Walk, rule: Rule, entry: Entry, step: string | number, part: unknown) {
  const { schemas = [], properties, keyRules = [], contains = [] } = rule;
  if (schemas.some((schema) => schema !== entry.schema && entry.keyword in schema)) return true;
  if (typeof step === "string") {
    const name = properties?.get(step)?.names[0];
    const lists = (schema: Json) =>
      "additionalProperties" in schema ||
      (name !== undefined && isRecord(schema.properties) && name in schema.properties);
    return schemas.some(lists) || keyRules.some(({ matches }) => matches(step) !== false);
  }
  const covers = ({ items, prefixItems, additionalItems }: Json) =>
    Array.isArray(items)
      ? step < items.length || additionalItems !== undefined
      : items !== undefined || (Array.isArray(prefixItems) && step < prefixItems.length);
  return (
    schemas.some(covers) || contains.some((each) => !walk.trial(each.rule, part).violations.length)
  );
}

export function visitUnevaluated(walk: Walk, { unevaluated = [] }: Rule, value: Json): void {
  const isList = Array.isArray(value);
  for (const entry of unevaluated) {
    if (isList !== (entry.keyword === "unevaluatedItems")) continue;
    // A schema does not say where in the list its primitives stood.
    if (isList && mayBeLonger(value)) return walk.doubt();
    const rules = Array.from(rulesThatApply(walk, entry.owner, value));
    for (const key of Object.keys(value)) {
      const [step, part] = [isList ? Number(key) : key, value[key]];
      walk.path.push(step);
      if (part !== undefined && !rules.some((rule) => evaluates(walk, rule, entry, step, part))) {
        if (entry.rest) walk.addAll(walk.trial(entry.rest, part));
        else walk.add(isList ? "TooManyItems" : "UnexpectedProperty", "is not in the plan");
      }
      walk.path.pop();
    }
  }
}
