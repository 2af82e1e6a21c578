import { attempt } from "../safely.js";
import { isRecord, type Property, type Rule, type Warn } from "../eventSpec/rules.js";
import { CHECK_MAKERS } from "./schemaChecks.js";

type Schema = Record<string, unknown>;

const TYPES = new Map<unknown, string[]>([
  ["string", ["string"]],
  ["integer", ["int"]],
  ["number", ["float", "int"]],
  ["boolean", ["boolean"]],
  ["object", ["object"]],
  ["array", ["list"]],
  ["null", ["null"]],
]);

const UNCHECKED =
  /^(anyOf|oneOf|not|if|format|multipleOf|uniqueItems|contains|prefixItems|additionalItems|patternProperties|propertyNames|m(in|ax)Properties|dependen(cies|tRequired|tSchemas)|unevaluated(Items|Properties)|\$(dynamic|recursive)Ref)$/;

export interface SchemaContext {
  /** Where a local `$ref` may point, in the order tried. */
  roots: unknown[];
  /** Avo's export writes an object that nobody has specified as one with no properties. */
  isEmptyOpen: boolean;
  warn: Warn;
}

/** The other names that Avo's export accepts for an event or a property. */
export function mappedNames(schema: Schema): string[] {
  return ([] as unknown[])
    .concat(schema.nameMapping, schema.nameMappings)
    .map((mapping) => isRecord(mapping) && mapping.name)
    .filter((name): name is string => typeof name === "string");
}

function resolve(reference: unknown, roots: unknown[]): unknown {
  if (typeof reference !== "string" || !/^#(\/|$)/.test(reference)) return undefined;
  const steps = reference.split("/").slice(1);
  const follow = (node: unknown, step: string) =>
    (node as Schema)[decodeURIComponent(step).replace(/~1/g, "/").replace(/~0/g, "~")];
  return roots.map((root) => attempt(() => steps.reduce(follow, root))).find(isRecord);
}

/** Turns a JSON Schema into a rule. `place` names it in warnings. */
export function compileSchema(schema: unknown, place: string, context: SchemaContext): Rule {
  const ids = new Map<Schema, number>();
  const rules = new Map<string, Rule>();

  function skip(keyword: string, where: string): void {
    context.warn(`"${keyword}" at ${where} is not checked.`);
  }

  /** The schemas that all apply to one value, with `$ref` and `allOf` followed. */
  function flatten(source: unknown, where: string, parts: Schema[]): Schema[] {
    if (source === false) parts.push({ type: [] });
    if (!isRecord(source) || parts.includes(source)) return parts;
    parts.push(source);
    if ("$ref" in source) {
      const target = resolve(source.$ref, context.roots);
      if (target) flatten(target, where, parts);
      else skip(`$ref ${String(source.$ref)}`, where);
    }
    if (Array.isArray(source.allOf)) source.allOf.forEach((part) => flatten(part, where, parts));
    return parts;
  }

  function compile(sources: unknown[], where: string): Rule {
    const parts = sources.reduce((found: Schema[], source) => flatten(source, where, found), []);
    // Reusing the rule of the same parts is what ends a recursive `$ref`.
    const key = parts.map((part) => ids.get(part) ?? ids.set(part, ids.size).get(part)).join();
    if (rules.has(key)) return rules.get(key)!;
    const rule: Rule = { checks: [] };
    rules.set(key, rule);

    for (const part of parts) {
      for (const keyword of Object.keys(part)) {
        if (!apply(keyword, part, rule)) skip(keyword, where);
      }
    }
    const items = parts.map((part) => part.items).filter(isRecord);
    if (items.length) rule.items = compile(items, `${where}[]`);
    addProperties(rule, parts, where);
    return rule;
  }

  /** False for a constraint that stays unchecked, because it is unsupported or malformed. */
  function apply(keyword: string, part: Schema, rule: Rule): boolean {
    const value = part[keyword];
    if (keyword === "type") {
      const named = ([] as unknown[]).concat(value).map((name) => TYPES.get(name));
      if (named.includes(undefined)) return false;
      const types = ([] as string[]).concat(...(named as string[][]));
      rule.types = types.filter((type) => rule.types?.includes(type) ?? true);
      return true;
    }
    if (/^exclusive/.test(keyword) && typeof value === "boolean") return true;
    if (Object.keys(CHECK_MAKERS).includes(keyword)) {
      const check = CHECK_MAKERS[keyword](value, part, context.warn);
      if (check) rule.checks.push(check);
      return !!check;
    }
    if (keyword === "items" || keyword === "properties") return isRecord(value) || value === true;
    if (keyword === "required" || keyword === "allOf") return Array.isArray(value);
    if (keyword === "additionalProperties") return !isRecord(value) || !Object.keys(value).length;
    return !UNCHECKED.test(keyword);
  }

  function addProperties(rule: Rule, parts: Schema[], where: string): void {
    const sources = new Map<string, unknown[]>();
    const required = new Set<string>();
    for (const part of parts) {
      for (const [name, source] of Object.entries(
        isRecord(part.properties) ? part.properties : {},
      )) {
        sources.set(name, [...(sources.get(name) ?? []), source]);
      }
      if (Array.isArray(part.required)) part.required.forEach((name) => required.add(String(name)));
    }
    rule.isClosed =
      parts.some((part) => part.additionalProperties === false && !part.patternProperties) &&
      (sources.size > 0 || !context.isEmptyOpen);
    required.forEach((name) => sources.set(name, sources.get(name) ?? []));

    const properties = (rule.properties = new Map<string, Property>());
    sources.forEach((schemas, name) => {
      const aliases = schemas.filter(isRecord).map(mappedNames);
      const property = {
        names: [name].concat(...aliases),
        isRequired: required.has(name),
        rule: compile(schemas, `${where}.${name}`),
      };
      // A property's own name wins over another's alias.
      for (const each of property.names)
        if (each === name || !sources.has(each)) properties.set(each, property);
    });
  }

  return compile([schema], place);
}
