import { isRecord, type Json } from "../support/json.js";
import type { Rule, Warn } from "../validation/rules.js";
import { addListRules, addLogic, addObjectRules, listOf, type Compiler } from "./compileParts.js";
import { FIRST_DRAFT, isSchema, STRUCTURE, TYPES } from "./keywords.js";
import { checkMakers } from "./schemaChecks.js";
import type { SchemaDocument } from "./SchemaDocument.js";

/** The schema `false`. */
const NOTHING: Json = { type: [] };

export interface SchemaOptions {
  /**
   * Follows JSON Schema exactly. Otherwise an optional `null` passes, and `allOf` merges
   * properties.
   */
  isStrict?: boolean;
  /** Avo's export writes an object that nobody has specified as one with no properties. */
  isEmptyOpen?: boolean;
  warn: Warn;
}

/** Turns a schema of the document into a rule. `place` names it in warnings. */
export function compileSchema(
  document: SchemaDocument,
  schema: unknown,
  place: string,
  { isStrict, isEmptyOpen, warn }: SchemaOptions,
): Rule {
  const ids = new Map<Json, number>();
  const rules = new Map<string, Rule>();
  const compiler: Compiler = { compile, isStrict, isEmptyOpen, warn };

  /** Adds the schemas that all apply to one value, with `$ref` and `allOf` followed. */
  function flatten(source: unknown, found: Set<Json>): void {
    if (source === false) found.add(NOTHING);
    if (!isRecord(source) || found.has(source)) return;
    found.add(source);
    if ("$ref" in source) flatten(document.resolve(source, schema), found);
    if (Array.isArray(source.allOf) && !document.isOnlyReference(source)) {
      for (const part of source.allOf) flatten(part, found);
    }
  }

  function compile(sources: unknown[], where: string): Rule {
    const found = new Set<Json>();
    for (const source of sources) flatten(source, found);
    const schemas = Array.from(found);
    // Reusing the rule of the same schemas is what ends a recursive `$ref`.
    const key = schemas.map((each) => ids.get(each) ?? ids.set(each, ids.size).get(each)).join();
    if (rules.has(key)) return rules.get(key)!;
    const rule: Rule = { checks: [], isStrict, schemas };
    rules.set(key, rule);

    const parts = schemas.map((each) => readKeywords(each, rule, where));
    rule.passesNull = !isStrict && rule.types?.includes("null");
    addListRules(rule, parts, where, compiler);
    addObjectRules(rule, parts, where, compiler);
    addLogic(rule, parts, where, compiler);
    return rule;
  }

  /** Adds the schema's types and checks to the rule, and gives its usable structure keywords. */
  function readKeywords(source: Json, rule: Rule, where: string): Json {
    const structure: Json = {};
    const draft = document.draftOf(source);

    for (const keyword of document.isOnlyReference(source) ? ["$ref"] : Object.keys(source)) {
      const value = source[keyword];
      if (isStrict && draft! < FIRST_DRAFT.get(keyword)!) {
        warn(`"${keyword}" at ${where} is not checked: its $schema, draft ${draft}, lacks it.`);
      } else if (STRUCTURE.get(keyword)?.(value)) {
        structure[keyword] = value;
      } else if (STRUCTURE.has(keyword) || !apply(keyword, source, rule)) {
        const detail =
          typeof value === "string" && /^(\$ref|format)$/.test(keyword) ? ` ${value}` : "";
        warn(`"${keyword}${detail}" at ${where} is not checked.`);
        rule.isPartial = true;
      }
    }
    return structure;
  }

  /** False for a constraint that stays unchecked, because it is unsupported or malformed. */
  function apply(keyword: string, source: Json, rule: Rule): boolean {
    const value = source[keyword];
    if (keyword === "$ref") return isSchema(document.resolve(source, schema));
    if (keyword === "type") {
      const named = listOf(value).map((name) => TYPES.get(name));
      if (named.includes(undefined)) return false;
      const types = ([] as string[]).concat(...(named as string[][]));
      rule.types = types.filter((type) => rule.types?.includes(type) ?? true);
      return true;
    }
    const makeCheck = checkMakers.get(keyword);
    if (!makeCheck || (/^exclusive/.test(keyword) && typeof value === "boolean")) return true;
    const check = makeCheck(value, source, warn);
    if (check) rule.checks.push(check);
    return !!check;
  }

  return compile([schema], place);
}
