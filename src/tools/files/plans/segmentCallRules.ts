// A Segment plan's rules for page, screen, identify and group calls. The SDK never sees such calls,
// so the plan reader that it shares with the tools skips these rules.
import { isRecord, recordIn, type Json } from "../../../support/json.js";
import { CALL_TYPES } from "../../vendors/common/calls.js";

/** Each rule's type, with its schema of a whole message. */
function rulesIn(file: Json): [type: string, schema: Json][] {
  const rules = file.rules ?? recordIn(file.data).rules;
  // Typewriter 7 has one key for each type, and Typewriter 8 a list.
  if (!Array.isArray(rules))
    return CALL_TYPES.map((type) => [type, recordIn(recordIn(rules)[type])]);
  return rules
    .filter(isRecord)
    .map((rule) => [String(rule.type).toLowerCase(), recordIn(rule.jsonSchema ?? rule.rules)]);
}

/** Rewrites them as Segment's rules for events that are named after their type. */
export function segmentCallRules(file: unknown): { key: string; jsonSchema: Json }[] {
  if (Array.isArray(file)) return file.flatMap(segmentCallRules);
  const rules = rulesIn(recordIn(file));
  return CALL_TYPES.flatMap((key) => {
    const hasTraits = key === "identify" || key === "group";
    const partOf = (schema: Json) =>
      recordIn(recordIn(schema.properties)[hasTraits ? "traits" : "properties"]);
    // A new plan has an empty rule of some types, which says nothing.
    const schemas = rules
      .filter(
        ([type, schema]) => type === key && Object.keys(recordIn(partOf(schema).properties))[0],
      )
      .map(([, schema]) => schema);
    const parts = schemas.map(partOf);
    // Several rules for traits each describe some of them. Several for pages are alternatives.
    const merged = {
      ...parts[0],
      properties: Object.assign({}, ...parts.map((part) => part.properties)) as Json,
      required: parts.flatMap((part) => part.required ?? []),
    };
    return schemas.slice(0, hasTraits ? 1 : undefined).map((schema, index) => {
      const { context } = recordIn(schema.properties);
      const properties = { properties: hasTraits ? merged : parts[index], context };
      return { key, jsonSchema: { ...schema, properties, required: [] } };
    });
  });
}
