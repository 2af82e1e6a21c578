import type { Json } from "../../support/json.js";
import { findViolations } from "../../validation/findViolations.js";
import { CONTEXT, ENTITIES, type Property, type Rule, type Spec } from "../../validation/rules.js";

/** A recursive plan would never end. The server itself checks what lies deeper. */
const MAX_DEPTH = 5;

function typeWord({ types }: Rule): string {
  const named = new Set(types?.filter((type) => type !== "null"));
  if (named.has("float")) named.delete("int");
  return named.size === 1 ? Array.from(named)[0] : "any";
}

function describeProperties(
  rule: Rule,
  id: string,
  depth: number,
  mayBeEntities: Property[] = [],
): Json {
  const described = Object.create(null) as Json;
  rule.properties?.forEach((listed, name) => {
    const { names, isRequired, rule: own } = listed;
    if ((name === ENTITIES || name === CONTEXT) && !depth) return;
    const isList = typeWord(own) === "list" && !!own.items;
    const valueRule = isList ? own.items! : own;
    // The hosted format cannot express "required, but may be null", or "either a property or an
    // entity".
    const hasOnePlace = names.length === 1 && !mayBeEntities.includes(listed);
    const r = isRequired && hasOnePlace && findViolations(own, null).length > 0;
    const property: Json = {
      t: valueRule.types?.includes("null") && isList ? "any" : typeWord(valueRule),
      r,
    };
    if (isList) property.l = true;

    for (const { hosted } of valueRule.checks) {
      // In the hosted format, a pattern or a range fails a value of another type. JSON Schema lets
      // it pass.
      if (!hosted || (property.t === "any" && (hosted[0] === "rx" || hosted[0] === "minmax")))
        continue;
      property[hosted[0]] = { ...(property[hosted[0]] as Json), [hosted[1]]: [id] };
    }
    if (valueRule.properties?.size && depth < MAX_DEPTH) {
      property.children = describeProperties(valueRule, id, depth + 1);
      if (!valueRule.isClosed) property.open = true;
    }
    described[name] = property;
  });
  return described;
}

/** A plan's rules for one event name, as the hosted API would give them. */
export function toHostedSpec({ candidates }: Spec, branchId: string): Json {
  // A variant may have other properties than its event, so each is an entry of its own.
  // Variants come first, where they win a tie.
  const ordered = [...candidates].sort((a, b) => Number(b.isVariant) - Number(a.isVariant));
  return {
    events: ordered.map(({ id, rule, entityProperties }) => ({
      b: branchId,
      id,
      vids: [],
      p: describeProperties(rule, id, 0, entityProperties),
      ...(!rule.isClosed && { open: true }),
    })),
    metadata: {
      schemaId: "local",
      branchId,
      latestActionId: branchId,
      sourceId: "local",
      isLive: true,
    },
  };
}
