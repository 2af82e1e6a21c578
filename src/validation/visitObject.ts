import type { Walk } from "./walk.js";
import { didYouMean } from "./nearMiss.js";
import type { Json } from "../support/json.js";
import type { Property, Rule } from "./rules.js";
import { typeOfValue, Withheld } from "./Withheld.js";

function addUnexpected(walk: Walk, { properties }: Rule, name: string): void {
  const hint = properties && !properties.has(name) ? didYouMean(name, properties) : "";
  walk.add("UnexpectedProperty", `is not in the plan${hint}`);
}

/**
 * Whether an optional property's value must be validated. In a schema, `undefined` looks like null.
 */
function isValidated(walk: Walk, { isStrict }: Rule, value: unknown): boolean {
  if (value === undefined) return false;
  if (typeOfValue(value) !== "null" || (isStrict && !(value instanceof Withheld))) return true;
  walk.doubt();
  return false;
}

function visitListed(walk: Walk, parent: Rule, property: Property, value: unknown): void {
  const { rule, isRequired, rejectsNull } = property;
  const isNull = typeOfValue(value) === "null";
  if (isNull && rejectsNull) walk.imply(rule, null);
  if (!isNull || !isRequired) {
    if (isValidated(walk, parent, value)) walk.visit(rule, value);
    return;
  }
  const trial = value === undefined || rejectsNull ? undefined : walk.trial(rule, null);
  if (trial && !trial.violations.length) return walk.addAll(trial);
  walk.add("RequiredMissing", `is required, but is ${value === undefined ? value : null}`);
}

function visitByName(walk: Walk, rule: Rule, name: string, value: unknown): void {
  for (const keyRule of rule.keyRules ?? []) {
    const matches = keyRule.matches(name);
    if (matches === undefined) walk.doubt();
    if (!matches) continue;
    if (!keyRule.rule) addUnexpected(walk, rule, name);
    else if (isValidated(walk, rule, value)) walk.addAll(walk.trial(keyRule.rule, value));
  }
  if (!rule.names || value === undefined) return;
  const { violations, isSure } = walk.trial(rule.names, name, "name");
  if (!isSure) walk.doubt();
  if (violations.length)
    walk.add("UnexpectedProperty", `has a name that ${violations[0].predicate}`);
}

function findMissing(walk: Walk, properties: Map<string, Property>, object: Json): void {
  properties.forEach(({ names, isRequired, rule }, name) => {
    if (!isRequired || name in object || name !== names[0]) return;
    if (names.some((alias) => alias in object)) return;
    // Past its limits, the parser still lists every top-level property.
    const mayBeCutOff = walk.isCutOff && walk.path.length > 0;
    const mayBeOmitted = walk.omitsLists && (!rule.types || rule.types.includes("list"));
    if (mayBeCutOff || mayBeOmitted) return walk.doubt();
    walk.add("RequiredMissing", "is required, but is missing", { path: [...walk.path, name] });
  });
}

export function visitObject(walk: Walk, rule: Rule, object: Json): void {
  const { properties, isClosed, dependents = [] } = rule;
  if (walk.isCutOff || walk.omitsLists) walk.doubt();

  for (const name in object) {
    const property = properties?.get(name);
    walk.path.push(name);
    if (property) visitListed(walk, rule, property, object[name]);
    else if (isClosed) addUnexpected(walk, rule, name);
    if (rule.keyRules || rule.names) visitByName(walk, rule, name, object[name]);
    walk.path.pop();
  }
  if (properties) findMissing(walk, properties, object);
  for (const dependent of dependents) {
    if (isValidated(walk, rule, object[dependent.name]))
      walk.addAll(walk.trial(dependent.rule, object));
  }
}
