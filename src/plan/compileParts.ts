// The keywords that hold other schemas. `parts` are the schemas that all apply to one value.
import { compileMatcher } from "../validation/patterns/compilePattern.js";
import { isRecord, type Json } from "../support/json.js";
import type { Property, Rule, Warn } from "../validation/rules.js";
import { isSchema, TYPES } from "./keywords.js";

export interface Compiler {
  /** One rule for all of the schemas together. */
  compile(schemas: unknown[], where: string): Rule;
  isStrict?: boolean;
  isEmptyOpen?: boolean;
  warn: Warn;
}

export const listOf = (value: unknown): unknown[] => (Array.isArray(value) ? value : [value]);
const entriesOf = (value: unknown) => (isRecord(value) ? Object.entries(value) : []);
const isConstraint = (schema: unknown) => schema === false || entriesOf(schema).length > 0;

/** The other names that Avo's export accepts for an event or a property. */
export function mappedNames(schema: Json): string[] {
  return [...listOf(schema.nameMapping), ...listOf(schema.nameMappings)]
    .map((mapping) => isRecord(mapping) && mapping.name)
    .filter((name): name is string => typeof name === "string");
}

export function addListRules(
  rule: Rule,
  parts: Json[],
  where: string,
  { compile }: Compiler,
): void {
  const ofItem = (schema: unknown) => compile([schema], `${where}[]`);
  const forEveryItem: unknown[] = [];

  for (const { prefixItems, items, additionalItems, contains, minContains, maxContains } of parts) {
    const [first, rest] = Array.isArray(items) ? [items, additionalItems] : [prefixItems, items];
    if (Array.isArray(first)) {
      (rule.tuples ??= []).push({
        first: first.map((schema, index) => compile([schema], `${where}[${index}]`)),
        rest: isConstraint(rest) ? ofItem(rest) : undefined,
      });
    } else if (items !== undefined) forEveryItem.push(items);

    if (contains === undefined) continue;
    const [min, max] = [minContains ?? 1, maxContains ?? Infinity] as number[];
    (rule.contains ??= []).push({ rule: ofItem(contains), min, max });
  }
  if (forEveryItem.length) rule.items = compile(forEveryItem, `${where}[]`);
}

/** `quantity: integer` is an easy mistake, and as JSON Schema it would check nothing. */
function reportShorthand(name: string, source: unknown, where: string, warn: Warn): void {
  const list = listOf(source);
  const isType = list.every((each) => TYPES.has(each));
  const isKeyword = /^(description|title|required|type|\$\w+)$/.test(name) && !isType;
  if (isKeyword || typeof list[0] !== "string") {
    return warn(`"${name}" at ${where} is not checked: it is no schema.`, true);
  }
  const schema = isType
    ? { type: source }
    : list === source
      ? { enum: source }
      : { type: "string" };
  throw new Error(
    `"${name}" at ${where} must be a schema, such as "${name}": ${JSON.stringify(schema)}.`,
  );
}

function listProperties(
  parts: Json[],
  where: string,
  { compile, warn }: Compiler,
): Map<string, Property> {
  const sources = new Map<string, unknown[]>();
  const required = new Set<string>();
  for (const part of parts) {
    for (const [name, source] of entriesOf(part.properties)) {
      if (source !== null && !isSchema(source)) reportShorthand(name, source, where, warn);
      sources.set(name, [...(sources.get(name) ?? []), source]);
    }
    if (Array.isArray(part.required)) for (const name of part.required) required.add(String(name));
  }
  required.forEach((name) => sources.set(name, sources.get(name) ?? []));

  const properties = new Map<string, Property>();
  sources.forEach((schemas, name) => {
    const rule = compile(schemas, `${where}.${name}`);
    const property = {
      names: [name].concat(...schemas.filter(isRecord).map(mappedNames)),
      isRequired: required.has(name) || rule.schemas!.some((schema) => schema.required === true),
      rule,
    };
    // A property's own name wins over another's alias.
    for (const each of property.names) {
      if (each === name || !sources.has(each)) properties.set(each, property);
    }
  });
  return properties;
}

/**
 * Adds `patternProperties`, and `additionalProperties`, which applies to the keys that its own part
 * does not list.
 */
function addKeyRules(rule: Rule, part: Json, where: string, compiler: Compiler): void {
  const properties = rule.properties!;
  const { additionalProperties: additional } = part;
  const patterns = entriesOf(part.patternProperties).map(([source, schema]) => ({
    matches: compileMatcher(source, compiler.warn),
    rule: schema === false ? undefined : compiler.compile([schema], `${where}./${source}/`),
  }));
  if (patterns.length) (rule.keyRules ??= []).push(...patterns);
  if (!isConstraint(additional)) return;

  const own = new Set(entriesOf(part.properties).map(([name]) => name));
  const listsAll = Array.from(properties.values()).every(({ names }) => own.has(names[0]));
  if (!listsAll && !compiler.isStrict) rule.isPartial = true;
  if (additional === false && !patterns.length && (listsAll || !compiler.isStrict)) {
    rule.isClosed = properties.size > 0 || !compiler.isEmptyOpen;
    return;
  }
  (rule.keyRules ??= []).push({
    matches(name) {
      if (compiler.isStrict ? own.has(name) : properties.has(name)) return false;
      const verdicts = patterns.map((pattern) => pattern.matches(name));
      return verdicts.includes(true) ? false : verdicts.includes(undefined) ? undefined : true;
    },
    rule: additional === false ? undefined : compiler.compile([additional], `${where}.*`),
  });
}

export function addObjectRules(rule: Rule, parts: Json[], where: string, compiler: Compiler): void {
  rule.properties = listProperties(parts, where, compiler);
  for (const part of parts) {
    addKeyRules(rule, part, where, compiler);
    for (const keyword of ["dependencies", "dependentRequired", "dependentSchemas"]) {
      for (const [name, needed] of entriesOf(part[keyword])) {
        const schema = Array.isArray(needed) ? { required: needed } : needed;
        (rule.dependents ??= []).push({ name, rule: compiler.compile([schema], where) });
      }
    }
  }
  const ofNames = parts.map((part) => part.propertyNames).filter(isConstraint);
  if (ofNames.length) rule.names = compiler.compile(ofNames, `the names in ${where}`);
}

export function addLogic(rule: Rule, parts: Json[], where: string, { compile }: Compiler): void {
  const of = (schema: unknown) => compile([schema], where);
  for (const part of parts) {
    for (const keyword of ["anyOf", "oneOf"].filter((each) => each in part)) {
      const options = (part[keyword] as unknown[]).map(of);
      (rule.choices ??= []).push({ options, isExclusive: keyword === "oneOf" });
    }
    if ("not" in part) (rule.excluded ??= []).push(of(part.not));
    if ("if" in part) {
      const [then, otherwise] = [part.then, part.else].map((each) =>
        isConstraint(each) ? of(each) : undefined,
      );
      (rule.conditions ??= []).push({ test: of(part.if), then, otherwise });
    }
  }
}
