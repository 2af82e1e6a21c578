import { ENTITIES, isRecord } from "../eventSpec/rules.js";
import type { Candidate, Property, Rule, Spec, Warn } from "../eventSpec/rules.js";
import { compileSchema, mappedNames } from "./compileSchema.js";

type Json = Record<string, unknown>;

const optional = (name: string, rule: Rule): [string, Property] => [
  name,
  { names: [name], isRequired: false, rule },
];

/** The rules of one or more plan files. */
export class Plan {
  /** Each planned event's own name, with all the names that it may be sent under. */
  readonly events = new Map<string, Set<string>>();
  private candidates = new Map<string, Candidate[]>();
  private entityLists = new Map<string, Property>();
  private entities: Rule = {
    checks: [],
    properties: new Map([optional(ENTITIES, { checks: [], properties: this.entityLists })]),
  };

  constructor(private warn: Warn) {}

  /** A spec without candidates says that the plan lacks the name. */
  specFor(eventName: string): Spec {
    return { candidates: this.candidates.get(eventName) ?? [], entities: this.entities };
  }

  /** Adds a parsed plan file of any form, or a list of them. Throws if it is none. */
  add(file: unknown): this {
    if (Array.isArray(file) && file.length) {
      file.forEach((each) => this.add(each));
    } else if (isRecord(file) && Array.isArray(file.events)) {
      file.events.forEach((event, index) => this.addAvoEvent(event, index));
    } else if (isRecord(file) && (file.eventSchemas || file.contextSchemas)) {
      const listOf = (schemas: unknown) => ([] as unknown[]).concat(schemas ?? []);
      listOf(file.eventSchemas).forEach((schema) => this.addIglu(schema, true));
      listOf(file.contextSchemas).forEach((schema) => this.addIglu(schema, false));
    } else if (isRecord(file) && (file.self || file.data)) {
      this.addIglu(file, true);
    } else {
      throw new Error(
        'it is not a tracking plan: expected an Avo export with "events", or Iglu schemas with "self".',
      );
    }
    return this;
  }

  private addEvent(names: string[], candidate: Candidate): void {
    const [name] = names;
    this.events.set(name, new Set([...(this.events.get(name) ?? []), ...names]));
    for (const each of new Set(names)) {
      this.candidates.set(each, [...(this.candidates.get(each) ?? []), candidate]);
    }
  }

  private addAvoEvent(event: unknown, index: number): void {
    if (!isRecord(event) || typeof event.name !== "string" || !isRecord(event.rules)) {
      throw new Error(`events[${index}] needs a "name" and "rules".`);
    }
    const { name, rules } = event;
    const { properties, userProperties } = isRecord(rules.properties)
      ? rules.properties
      : ({} as Json);
    const compile = (schema: unknown) =>
      compileSchema(schema, name, { roots: [rules, schema], isEmptyOpen: true, warn: this.warn });

    const rule = compile(properties);
    compile(userProperties).properties!.forEach((extra, key) => {
      if (!rule.properties!.has(key)) rule.properties!.set(key, { ...extra, isRequired: false });
    });
    const id = String(event.id ?? name);
    this.addEvent([name, ...mappedNames(rules)], {
      id,
      isVariant: event.eventType === "variant",
      rule,
    });
  }

  /** Any Iglu schema can describe an entity. */
  private addIglu(item: unknown, isEvent: boolean): void {
    const schema = isRecord(item) && !item.self ? item.data : item;
    const self = isRecord(schema) && schema.self;
    if (!isRecord(self) || typeof self.name !== "string") {
      throw new Error('an Iglu schema needs "self.name".');
    }
    const { name, vendor, format = "jsonschema", version } = self;
    const rule = compileSchema(schema, name, {
      roots: [schema],
      isEmptyOpen: false,
      warn: this.warn,
    });
    const id = `iglu:${[vendor, name, format, version].join("/")}`;
    if (isEvent) this.addEvent([name], { id, isVariant: false, rule });

    const alternatives = [...(this.entityLists.get(name)?.rule.items?.alternatives ?? []), rule];
    const list = { types: ["list"], checks: [], items: { checks: [], alternatives } };
    this.entityLists.set(...optional(name, list));
  }
}
