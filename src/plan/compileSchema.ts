import { isRecord, recordIn, type Json } from "../support/json.js";
import { asText, toJson, type Rule, type Warn } from "../validation/rules.js";
import { addListRules, addLogic, addObjectRules, listOf, type Compiler } from "./compileParts.js";
import { FORMATS } from "./formats.js";
import { didYouMean } from "../validation/nearMiss.js";
import { isSchema, STRUCTURE, TYPES } from "./keywords.js";
import { isUnknownRule, keywordMeantBy } from "./misspeltKeyword.js";
import { checkMakers } from "./schemaChecks.js";
import type { SchemaDocument } from "./SchemaDocument.js";

/** The schema `false`. */
const NOTHING: Json = { type: [] };

const REFERENCES = ["$ref", "$dynamicRef", "$recursiveRef"];

/** OpenAPI's formats say how a value is stored or shown, and are no rule for an event. */
const STORAGE_FORMAT = /^(u?int\d*|float|double|byte|binary|password)$/;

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
    for (const keyword of REFERENCES)
      if (keyword in source) flatten(document.resolve(source, schema, keyword), found);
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
    parts.forEach((part, index) => {
      for (const keyword of ["unevaluatedProperties", "unevaluatedItems"]) {
        if (!(keyword in part) || part[keyword] === true) continue;
        const rest = part[keyword] ? compile([part[keyword]], `${where}.*`) : undefined;
        const owner = compile([schemas[index]], where);
        (rule.unevaluated ??= []).push({ keyword, schema: schemas[index], owner, rest });
      }
    });
    return rule;
  }

  /** Adds the schema's types and checks to the rule, and gives its usable structure keywords. */
  function readKeywords(source: Json, rule: Rule, where: string): Json {
    const structure: Json = {};
    const isReplaced = document.isOnlyReference(source);
    function lose(keyword: string, ending: string): void {
      warn(`"${keyword}" at ${where} is not checked${ending}`, true);
      rule.isPartial = true;
    }

    for (const [keyword, value] of Object.entries(source)) {
      const isRule = STRUCTURE.has(keyword) || checkMakers.has(keyword);
      if (isReplaced && keyword !== "$ref") {
        const target = recordIn(document.resolve(source, schema, "$ref"));
        // The parent applies `required: true`.
        const isApplied = keyword === "required" && value === true;
        const isNew = !isApplied && toJson(value) !== toJson(target[keyword]);
        if ((isRule || keyword === "type") && isNew)
          warn(
            `"${keyword}" at ${where} is not checked: before 2019, "$ref" replaces it. Put the "$ref" in an "allOf".`,
            true,
          );
      } else if (STRUCTURE.get(keyword)?.(value)) {
        structure[keyword] = value;
      } else if (REFERENCES.includes(keyword)) {
        if (!isSchema(document.resolve(source, schema, keyword)))
          lose(`${keyword} ${asText(value)}`, ": it cannot be resolved.");
      } else if (!isRule && keyword !== "type") {
        const meant = keywordMeantBy(keyword, source);
        if (meant) lose(keyword, `; did you mean "${meant}"?`);
        else if (isUnknownRule(keyword, source))
          lose(keyword, ": JSON Schema has no such keyword.");
      } else if (STRUCTURE.has(keyword) || !apply(keyword, source, rule)) {
        if (keyword !== "format") lose(keyword, ": its value is not valid.");
        else if (!STORAGE_FORMAT.test(asText(value)))
          lose(
            `format ${asText(value)}`,
            didYouMean(asText(value), FORMATS) || ': it is not known. Use a "pattern" instead.',
          );
      }
    }
    return structure;
  }

  /** False for a constraint that stays unchecked, because it is unsupported or malformed. */
  function apply(keyword: string, source: Json, rule: Rule): boolean {
    const value = source[keyword];
    if (keyword === "type") {
      const named = listOf(value).map((name) => TYPES.get(name));
      if (named.includes(undefined)) return false;
      const types = ([] as string[]).concat(...(named as string[][]));
      rule.types = types.filter((type) => rule.types?.includes(type) ?? true);
      return true;
    }
    if (/^exclusive/.test(keyword) && typeof value === "boolean") return true;
    const check = checkMakers.get(keyword)!(value, source, warn);
    if (check) rule.checks.push(check);
    return !!check;
  }

  return compile([schema], place);
}
