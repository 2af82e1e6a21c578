import { attempt } from "../support/safely.js";
import { compilePattern } from "../validation/patterns/compilePattern.js";
import { isRecord } from "../support/json.js";
import { asText, numberOf } from "../validation/rules.js";
import type { Check, Property, Rule, Spec, ValueRuleKey, Warn } from "../validation/rules.js";

const TYPES = new Map<unknown, string[]>([
  ["string", ["string"]],
  ["int", ["int"]],
  ["float", ["float", "int"]],
  ["number", ["float", "int"]],
  ["bool", ["boolean"]],
  ["boolean", ["boolean"]],
  ["object", ["object"]],
  ["list", ["list"]],
]);

/** Each turns the key of one value rule into checks, or into nothing if it is malformed. */
const VALUE_RULES: Record<ValueRuleKey, (text: string, warn: Warn) => Check[] | undefined> = {
  p: (text) => [
    {
      code: "PinnedValueMismatch",
      expectation: `be ${JSON.stringify(text)}`,
      passes: (value) => asText(value) === text,
    },
  ],
  v(text) {
    const list = attempt((): unknown => JSON.parse(text));
    if (!Array.isArray(list)) return undefined;
    const allowed = new Set(list.map(asText));
    const passes = (value: unknown) => allowed.has(asText(value));
    return [{ code: "NotInAllowedValues", expectation: `be one of ${text}`, passes }];
  },
  rx(text, warn) {
    const matches = compilePattern(text, warn);
    const passes = (value: unknown) => typeof value === "string" && matches(value);
    return [{ code: "RegexMismatch", expectation: `match /${text}/`, passes }];
  },
  minmax(text) {
    const bounds = text.split(",").map((bound) => (bound.trim() ? Number(bound) : undefined));
    if (bounds.length !== 2 || bounds.some(Number.isNaN)) return undefined;
    const [min, max] = bounds;
    const toNumber = (value: unknown) => numberOf(value) ?? NaN;
    const checks: Check[] = [];
    if (min !== undefined) {
      const passes = (value: unknown) => toNumber(value) >= min;
      checks.push({ code: "ValueBelowMin", expectation: `be at least ${min}`, passes });
    }
    if (max !== undefined) {
      // A value that is not a number has already failed the minimum, if there is one.
      const passes = (value: unknown) =>
        min === undefined ? toNumber(value) <= max : !(toNumber(value) > max);
      checks.push({ code: "ValueAboveMax", expectation: `be at most ${max}`, passes });
    }
    return checks;
  },
};

/** Compiles the API's reply, each rule and pattern once. Throws if it is not a spec at all. */
export function readSpec(reply: unknown, warn: Warn): Spec {
  const events = isRecord(reply) && (reply.events ?? []);
  if (!isRecord(reply) || !Array.isArray(events) || !isRecord(reply.metadata)) {
    throw new Error("the reply is not a spec");
  }
  const compiled = new Map<string, Check[] | undefined>();
  const skip = (what: string) => warn(`A malformed rule is skipped: ${what}.`);

  function checksFor(id: string, name: string, source: Record<string, unknown>): Check[] {
    const checks: Check[] = [];
    for (const key of Object.keys(VALUE_RULES) as ValueRuleKey[]) {
      const idsByText = source[key] ?? {};
      const place = `"${key}" of ${JSON.stringify(name)}`;
      if (!isRecord(idsByText)) skip(place);
      for (const [text, ids] of isRecord(idsByText) ? Object.entries(idsByText) : []) {
        const cacheKey = `${key} ${text}`;
        if (!compiled.has(cacheKey)) compiled.set(cacheKey, VALUE_RULES[key](text, warn));
        const found = compiled.get(cacheKey);
        if (!found || !Array.isArray(ids)) skip(`${place}, ${text}`);
        else if (ids.includes(id)) checks.push(...found);
      }
    }
    return checks;
  }

  function propertiesFor(
    id: string,
    sources: Record<string, unknown>,
    hasVariants: boolean,
  ): Map<string, Property> {
    const properties = new Map<string, Property>();
    for (const [name, found] of Object.entries(sources)) {
      if (!isRecord(found)) skip(`the property ${JSON.stringify(name)}`);
      const source = isRecord(found) ? found : {};
      const types = TYPES.get(source.t);
      let rule: Rule = { types, checks: checksFor(id, name, source), passesNull: !types };
      if (isRecord(source.children) && Object.keys(source.children).length) {
        rule.properties = propertiesFor(id, source.children, hasVariants);
        rule.isClosed = !source.open;
      }
      if (source.l) rule = { types: ["list"], checks: [], items: rule };
      // `r` is given once for an event and all of its variants, so it may be meant for just one.
      const isRequired = !!source.r && !hasVariants;
      properties.set(name, {
        names: [name],
        isRequired,
        rejectsNull: !!source.r,
        rule,
      });
    }
    return properties;
  }

  const spec: Spec = { candidates: [], metadata: reply.metadata };
  for (const event of events as unknown[]) {
    const sources = isRecord(event) && (event.p ?? {});
    if (!isRecord(event) || typeof event.id !== "string" || !isRecord(sources)) {
      throw new Error("the reply has an event without an id or properties");
    }
    const variantIds = Array.isArray(event.vids) ? event.vids.map(String) : [];
    for (const id of [event.id, ...variantIds]) {
      const properties = propertiesFor(id, sources, variantIds.length > 0);
      // `open` comes from the local Inspector, whose plans may allow unlisted properties.
      const rule = { checks: [], properties, isClosed: !event.open };
      spec.candidates.push({ id, isVariant: id !== event.id, rule });
    }
  }
  return spec;
}
