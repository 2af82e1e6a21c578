// Collects events and their properties, in any order, and writes them as plain JSON Schemas.
import { recordIn, type Json } from "../../../../support/json.js";
import { escapePattern } from "../../../text.js";
import { hasRules, type Property } from "./cells/propertySchema.js";

/** An event, a variant of one, a call, or a bundle of properties. */
export class Entry {
  readonly properties = new Map<string, Property>();
  readonly bundles = new Set<string>();
  readonly variants = new Map<string, Entry>();
  description?: string;
  /** Whether it may have properties that are not listed. */
  isOpen = false;
  /** The plan says that it has no properties of its own, which is more than listing none. */
  hasNone = false;

  get isEmpty(): boolean {
    return !this.properties.size && !this.variants.size && !this.hasNone;
  }
}

export function entryIn(entries: Map<string, Entry>, name: string): Entry {
  return entries.get(name) ?? entries.set(name, new Entry()).get(name)!;
}

/** `items[].sku`, `items[0].sku` and `items.$.sku` are inside `items`. So is `items.sku`, if `items` is listed as an object or a list. */
function parentOf(name: string, properties: Map<string, Property>): [string, string] | undefined {
  const [, parent, mark, child] = /^([^]+?)(\[\w?\]\.|\.\$\.|\.)([^]+)$/.exec(name) ?? [];
  const type = String(properties.get(parent)?.schema.type);
  return mark && (mark !== "." || /object|array/.test(type)) ? [parent, child] : undefined;
}

function objectSchema(listed: Map<string, Property>, isOpen: boolean): Json {
  const own = new Map<string, Property>();
  const nested = new Map<string, Map<string, Property>>();
  for (const [name, property] of listed) {
    const [parent, child] = parentOf(name, listed) ?? [];
    if (!parent) own.set(name, property);
    else
      nested.set(parent, (nested.get(parent) ?? new Map<string, Property>()).set(child!, property));
  }
  for (const [name, children] of nested) {
    const { schema, isRequired } = own.get(name) ?? {
      schema: { type: "array" },
      isRequired: false,
    };
    const inner = objectSchema(children, false);
    const items = { ...recordIn(schema.items), ...inner };
    const isList = String(schema.type).includes("array");
    own.set(name, { schema: isList ? { ...schema, items } : { ...inner, ...schema }, isRequired });
  }
  const required = Array.from(own.keys()).filter((name) => own.get(name)!.isRequired);
  return {
    type: "object",
    ...(own.size > 0 && {
      properties: Object.fromEntries(Array.from(own, ([name, { schema }]) => [name, schema])),
    }),
    ...(required.length > 0 && { required }),
    ...(!isOpen && { additionalProperties: false }),
  };
}

export class PlanBuilder {
  readonly events = new Map<string, Entry>();
  /** By their type, such as `identify`. */
  readonly calls = new Map<string, Entry>();
  readonly bundles = new Map<string, Entry>();
  /** The properties that every event may have. */
  readonly common = new Entry();
  /** Rules for a property wherever an event lists it, as a workbook's sheet of properties has them. */
  readonly dictionary = new Entry();
  /** The properties that no event may have. */
  readonly forbidden: string[] = [];

  get propertyCount(): number {
    const all = [this.common, ...this.events.values(), ...this.bundles.values()];
    const withVariants = all.flatMap((entry) => [entry, ...entry.variants.values()]);
    return withVariants.reduce((sum, { properties }) => sum + properties.size, 0);
  }

  /** The bundles that an event uses, but that are not defined. */
  get unknownBundles(): string[] {
    const used = Array.from(this.events.values()).flatMap(({ bundles }) => [...bundles]);
    return Array.from(new Set(used)).filter((name) => !this.bundles.has(name));
  }

  eventSchemas(): Json[] {
    return Array.from(this.events).flatMap(([name, entry]) => {
      // An event that has only variants must fit one of them.
      const hasOwn = !entry.variants.size || entry.properties.size || entry.bundles.size;
      const chains = Array.from(entry.variants.values(), (variant) => [entry, variant]);
      return [...(hasOwn ? [[entry]] : []), ...chains].map((chain) =>
        this.schemaOf(name, chain, this.common),
      );
    });
  }

  callSchemas(): Json[] {
    const calls = Array.from(this.calls).filter(([, { properties }]) => properties.size);
    return calls.map(([name, entry]) => this.schemaOf(name, [entry], new Entry()));
  }

  /** A later entry of the chain overrides an earlier one's properties. */
  private schemaOf(title: string, chain: Entry[], common: Entry): Json {
    const bundles = chain
      .flatMap((entry) => [...entry.bundles])
      .map((name) => this.bundles.get(name));
    const own = [...bundles, ...chain].flatMap((entry) => [...(entry?.properties ?? [])]);
    const isOpen =
      (!own.length && !chain.some((entry) => entry.hasNone)) ||
      bundles.includes(undefined) ||
      [common, ...chain].some((entry) => entry.isOpen);
    const all = new Map(common.properties);
    // What only some of an event's platforms must send is not required of the event.
    const differs = new Set(own.map(([, { platform }]) => platform)).size > 1;
    for (const [name, property] of own) {
      const isRequired = property.isRequired && !(differs && property.platform);
      if (!all.has(name) || hasRules(property)) all.set(name, { ...property, isRequired });
    }
    for (const [name, { schema, isRequired }] of all) {
      const defined = this.dictionary.properties.get(name);
      if (defined)
        all.set(name, {
          schema: { ...defined.schema, ...schema },
          isRequired: isRequired || defined.isRequired,
        });
    }
    const { description } = chain[0];
    const forbidden = common === this.common && this.forbidden.map(escapePattern).join("|");
    return {
      $schema: "http://json-schema.org/draft-07/schema#",
      title,
      ...(description && { description }),
      ...objectSchema(all, isOpen),
      ...(isOpen && forbidden && { patternProperties: { [`^(${forbidden})$`]: false } }),
    };
  }
}
