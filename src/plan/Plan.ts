import { didYouMean } from "../validation/nearMiss.js";
import type { Json } from "../support/json.js";
import { ENTITIES } from "../validation/rules.js";
import type { Candidate, Property, Rule, Spec, SpecSource, Warn } from "../validation/rules.js";
import type { IgluNames } from "../support/types.js";
import { FORMS, looksLikeSchema, readerFor, type PlannedEvent } from "./planForms.js";

/** Snowplow's events that have no Iglu schema. */
const BUILT_IN = /^(page_view|page_ping|structured_event)$/;
const ANYTHING: Rule = { checks: [] };

function entityList(name: string, rules: Partial<Rule>): [string, Property] {
  return [
    name,
    { names: [name], isRequired: false, rule: { types: ["list"], checks: [], ...rules } },
  ];
}

function append<T>(lists: Map<string, T[]>, key: string, item: T): void {
  lists.set(key, [...(lists.get(key) ?? []), item]);
}

/** The rules of one or more plan files. */
export class Plan implements SpecSource {
  /** Each planned event's own name, with all the names that it may be sent under. */
  readonly events = new Map<string, Set<string>>();
  private byName = new Map<string, PlannedEvent[]>();
  private igluByName = new Map<string, PlannedEvent[]>();
  /** For entities that come without their URIs. */
  private entitiesByName: Rule = { checks: [], properties: new Map() };

  constructor(private warn: Warn) {}

  /** Adds a parsed plan file of any form, or a list of them. Throws if it is not a plan. */
  add(file: unknown): this {
    if (Array.isArray(file) && file.length) {
      file.forEach((each) => this.add(each));
      return this;
    }
    const read = readerFor(file);
    if (read) read(this.warn).forEach((event) => this.addEvent(event));
    else if (looksLikeSchema(file))
      throw new Error('a JSON Schema needs a "title": the name of its event.');
    else throw new Error(`it is not a tracking plan. The forms are ${FORMS}.`);
    return this;
  }

  candidatesFor(eventName: string): Candidate[] {
    return (this.byName.get(eventName) ?? []).map((event) => event.candidate);
  }

  /** The rules for an entity, found by its URI or, if it has none, by its name. */
  entityRules(name: string, uri?: string): Rule[] {
    const schemas = this.igluByName.get(name) ?? [];
    return this.narrow(schemas, uri).map((candidate) => candidate.rule);
  }

  /** A spec without candidates says that the plan lacks the event. */
  specFor(eventName: string, iglu?: IgluNames, values?: Json): Spec | undefined {
    const named = this.byName.get(eventName) ?? [];
    const entities = iglu ? this.entitiesByUri(iglu) : this.entitiesByName;
    let candidates = this.narrow(named, iglu?.event);

    if (this.igluByName.size && BUILT_IN.test(eventName) && !iglu?.event) {
      // Another vendor's schema may have the same name by chance. A schema that was meant for this
      // event has the same fields.
      const isMeant = ({ isIglu, rule }: Candidate) =>
        !iglu || !isIglu || Object.keys(values ?? {}).some((name) => rule.properties!.has(name));
      candidates = candidates.filter(isMeant);
      if (!candidates.length && !values?.[ENTITIES]) return undefined;
      if (!candidates.length) candidates = [{ id: eventName, isVariant: false, rule: ANYTHING }];
    }
    if (candidates.length) return { candidates, entities };

    const others = named.map((event) => event.candidate.id).join(" and ");
    const nearMiss = others
      ? ` as ${iglu!.event}; did you mean ${others}?`
      : didYouMean(eventName, this.byName);
    return { candidates, nearMiss };
  }

  /**
   * Data that names an Iglu schema is validated against that schema. Other forms of plan match by
   * name only.
   */
  private narrow(events: PlannedEvent[], uri: string | undefined): Candidate[] {
    const exact = events.filter((event) => event.exactRule && event.candidate.id === uri);
    if (exact.length)
      return exact.map((event) => ({ ...event.candidate, rule: event.exactRule!() }));
    return events.filter((event) => !uri || !event.exactRule).map((event) => event.candidate);
  }

  private entitiesByUri({ entities = {} }: IgluNames): Rule {
    const lists = Object.entries(entities).map(([name, uris]) => {
      const first = uris.map((uri) => anyOf(this.entityRules(name, uri)));
      return entityList(name, { tuples: [{ first }] });
    });
    return { checks: [], properties: new Map(lists) };
  }

  private addEvent(event: PlannedEvent): void {
    const { names, candidate, isEntityOnly } = event;
    const [name] = names;
    // Any Iglu schema can describe an entity.
    if (candidate.isIglu) {
      append(this.igluByName, name, event);
      this.entitiesByName.properties!.set(
        ...entityList(name, { items: anyOf(this.entityRules(name)) }),
      );
    }
    if (isEntityOnly) return;
    this.events.set(name, new Set([...(this.events.get(name) ?? []), ...names]));
    for (const each of new Set(names)) append(this.byName, each, event);
  }
}

/** With no options, every value passes. */
function anyOf(options: Rule[]): Rule {
  if (options.length < 2) return options[0] ?? ANYTHING;
  return { checks: [], choices: [{ options, isExclusive: false }] };
}
