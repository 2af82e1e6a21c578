// Finds the smallest change to an event's schemas that lets values pass. Value rules stay.
import type { Json } from "../../support/json.js";
import { isContainer } from "../../support/typeOf.js";
import type { Values } from "../../support/types.js";
import { compareFit } from "../../validation/walk.js";
import { findViolations } from "../../validation/findViolations.js";
import type { Rule } from "../../validation/rules.js";
import { typeOfValue, Withheld } from "../../validation/Withheld.js";
import { addKeys, at, dropRequired, TYPE_NAMES, widenType, type Needs } from "./schemaChanges.js";
import { Shape } from "./Shape.js";

/** Rules are compiled from a copy of their schema. This maps its parts to the original's. */
function pairUp(
  copy: unknown,
  source: unknown,
  pairs = new Map<unknown, Json>(),
): Map<unknown, Json> {
  if (!isContainer(copy) || !isContainer(source)) return pairs;
  for (const key of Object.keys(source)) pairUp(copy[key], source[key], pairs);
  return pairs.set(copy, source);
}

const violationsOf = (rule: Rule, value: unknown) =>
  findViolations(rule, value).filter(({ isImplied }) => !isImplied);

function allows({ properties, isClosed, keyRules = [] }: Rule, key: string): boolean {
  if (isClosed && !properties?.has(key)) return false;
  return !keyRules.some(({ matches, rule }) => !rule && matches(key));
}

/** The other rules that apply to a value. Of alternatives, the best fit is taken. */
function branchesFor(
  { choices = [], conditions = [] }: Rule,
  value: unknown,
): (Rule | undefined)[] {
  const closest = (options: Rule[]) =>
    options
      .map((option) => ({
        option,
        violations: violationsOf(option, value),
        isOtherType: option.types?.includes(typeOfValue(value)) === false,
      }))
      .sort(
        (a, b) =>
          Number(a.isOtherType) - Number(b.isOtherType) || compareFit(a.violations, b.violations),
      )[0].option;
  return [
    ...choices.map(({ options }) => closest(options)),
    ...conditions.map(({ test, then, otherwise }) =>
      violationsOf(test, value).length ? otherwise : then,
    ),
  ];
}

export class Widener {
  private needs = new Map<Rule, Needs>();
  private presentKeys = new Map<Rule, Set<string>>();

  /** `around` has the rules that were already applied to this same value. */
  visit(rule: Rule, value: unknown, source: string, place = "", around: Rule[] = []): void {
    const type = typeOfValue(value);
    // An empty list of types is the schema `false`, which someone wrote on purpose.
    if (around.includes(rule) || !TYPE_NAMES.has(type) || rule.types?.length === 0) return;
    this.needsOf(rule, place).seenTypes.add(type);
    if (rule.types && !rule.types.includes(type)) {
      // A wider type would not help a value that a value rule refuses.
      if (
        value instanceof Withheld ||
        rule.checks.every((check) => check.passes(value) !== false)
      ) {
        this.needsOf(rule, place).types.add(type);
      }
      if (type !== "object" && type !== "list") return;
    }
    if (value instanceof Withheld) return;
    if (type === "object") this.visitObject(rule, value as Values, source, place);
    if (type === "list") this.visitList(rule, value as unknown[], source, place);
    for (const branch of branchesFor(rule, value)) {
      if (branch) this.visit(branch, value, source, place, [...around, rule]);
    }
  }

  /** Changes the schema that the root rule was made from, and gives a sentence for each change. */
  apply(root: Rule, source: Json, hasAllEvents: boolean): string[] {
    const sources = pairUp(root.schemas![0], source);
    const changes = Array.from(this.needs).flatMap(([rule, needs]) => {
      const schemas = (rule.schemas ?? []).flatMap((copy): Json[] =>
        sources.has(copy) ? [sources.get(copy)!] : [],
      );
      return [
        ...addKeys(schemas, needs, hasAllEvents),
        ...schemas.flatMap((schema) => [
          ...widenType(schema, needs, hasAllEvents),
          ...dropRequired(schema, needs),
        ]),
      ];
    });
    return Array.from(new Set(changes)).sort();
  }

  /** The listed properties that no visited object had. */
  get unusedPlaces(): string[] {
    return Array.from(this.presentKeys).flatMap(([rule, present]) =>
      Array.from(rule.properties?.keys() ?? [])
        .filter((key) => !present.has(key))
        .map((key) => at(this.needs.get(rule)!.place, key)),
    );
  }

  private needsOf(rule: Rule, place: string): Needs {
    if (!this.needs.has(rule)) {
      this.needs.set(rule, {
        place,
        types: new Set(),
        seenTypes: new Set(),
        absent: new Set(),
        extra: new Shape(),
      });
    }
    return this.needs.get(rule)!;
  }

  private visitObject(rule: Rule, object: Values, source: string, place: string): void {
    const { absent, extra } = this.needsOf(rule, place);
    const unknown = Object.entries(object).filter(([key]) => !allows(rule, key));
    extra.add(Object.fromEntries(unknown), source, true);
    rule.properties?.forEach(({ names, isRequired }) => {
      if (isRequired && !names.some((name) => name in object)) absent.add(names[0]);
    });
    const present = this.presentKeys.get(rule) ?? new Set();
    this.presentKeys.set(rule, present);
    for (const key in object) {
      const listed = rule.properties?.get(key);
      if (listed) present.add(key);
      // On the wire, an optional property's `undefined` looks like null.
      const isVague = object[key] instanceof Withheld && typeOfValue(object[key]) === "null";
      if (isVague && !listed?.isRequired) continue;
      if (listed) this.visit(listed.rule, object[key], source, at(place, key));
      for (const { matches, rule: ofKey } of rule.keyRules ?? []) {
        if (ofKey && matches(key)) this.visit(ofKey, object[key], source, at(place, "*"));
      }
    }
  }

  private visitList(
    { items, tuples = [] }: Rule,
    list: unknown[],
    source: string,
    place: string,
  ): void {
    list.forEach((item, index) => {
      for (const rule of [items, ...tuples.map(({ first, rest }) => first[index] ?? rest)]) {
        if (rule) this.visit(rule, item, source, `${place}[]`);
      }
    });
  }
}
