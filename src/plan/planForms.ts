// Detects a plan file's form, and reads its events.
import { isRecord, type Json } from "../support/json.js";
import {
  CONTEXT,
  type Candidate,
  type Property,
  type Rule,
  type Warn,
} from "../validation/rules.js";
import { listOf, mappedNames } from "./compileParts.js";
import { compileSchema } from "./compileSchema.js";
import { STRUCTURE, TYPES } from "./keywords.js";
import { SchemaDocument } from "./SchemaDocument.js";

export const FORMS =
  'JSON Schemas with a "title", Iglu schemas with "self", Avo\'s export, and Segment\'s plans';

/** The parts of a message that Avo's and Segment's rules describe, around the event's own. */
const MESSAGE_PARTS =
  /^((user|group|system)?[pP]roperties|context|traits|integrations|event|type|(user|anonymous|message)Id|timestamp)$/;

const OTHER_CALLS = /^(identify|group|page|screen|alias)$/i;

export interface PlannedEvent {
  /** The plan's own name first. */
  names: string[];
  candidate: Candidate;
  /** Set for an Iglu schema that only entities may use. */
  isEntityOnly?: boolean;
  /** For an Iglu schema with a vendor and a version: its rule for data that names it. */
  exactRule?: () => Rule;
}

type Reader = (warn: Warn) => PlannedEvent[];

const textOf = (value: unknown) => (typeof value === "string" ? value : undefined);

function readIglu(item: unknown, warn: Warn, isEntityOnly?: boolean): PlannedEvent {
  const schema = isRecord(item) && !item.self ? item.data : item;
  const self = isRecord(schema) && schema.self;
  if (!isRecord(self) || typeof self.name !== "string") {
    throw new Error('an Iglu schema needs "self.name".');
  }
  const { name, vendor, format = "jsonschema", version } = self;
  const document = new SchemaDocument(schema as Json);
  const compile = (isStrict: boolean) =>
    compileSchema(document, document.root, name, { isStrict, warn });
  const id = `iglu:${[vendor, name, format, version].join("/")}`;
  let exact: Rule | undefined;
  return {
    names: [name],
    candidate: { id, isVariant: false, isIglu: true, rule: compile(false) },
    isEntityOnly,
    exactRule: vendor && version ? () => (exact ??= compile(true)) : undefined,
  };
}

/** Read as a JSON Schema, `{ sku: { type: "string" } }` would check nothing. */
function refusePropertyMap(schema: Json, place: string): void {
  const isProperty = ([key, value]: [string, unknown]) =>
    !STRUCTURE.has(key) && isRecord(value) && !!value.type && TYPES.has(listOf(value.type)[0]);
  if (!schema.properties && Object.entries(schema).some(isProperty)) {
    throw new Error(`${place} has no JSON Schema: its properties belong under "properties".`);
  }
}

function readPlain(schema: Json, warn: Warn): PlannedEvent {
  const name = schema.title as string;
  // Segment's editor shows one event's rules as a schema of the whole message.
  const parts = isRecord(schema.properties) ? schema.properties : {};
  const isSegments = "properties" in parts && ("context" in parts || "traits" in parts);
  if (isSegments && isMessageSchema(schema, true)) {
    return readEntry({ name, rules: schema }, name, true, warn);
  }
  if (Object.keys(parts).join() === "properties" && schema.additionalProperties !== false) {
    warn(`${name} has one property, "properties". If this is Segment's form, add its "context".`);
  }
  refusePropertyMap(schema, name);
  const document = new SchemaDocument(schema);
  const rule = compileSchema(document, document.root, name, { isStrict: true, warn });
  return { names: [name], candidate: { id: name, isVariant: false, rule } };
}

/** Whether the rules describe a whole message, and not the event's properties alone. */
function isMessageSchema(rules: Json, isSegment: boolean): boolean {
  const parts = isRecord(rules.properties) ? rules.properties : {};
  const own = parts.properties ?? parts.userProperties ?? parts.groupProperties;
  const hasOnlyParts = Object.keys(parts).every((key) => MESSAGE_PARTS.test(key));
  if (!isRecord(own)) return isSegment && hasOnlyParts && "context" in parts && "traits" in parts;
  const isObject = isRecord(own.properties) || listOf(own.type ?? "object").includes("object");
  return isObject && (hasOnlyParts || "nameMapping" in rules || "nameMappings" in rules);
}

const hasRules = (schema: unknown) =>
  isRecord(schema) &&
  [schema.properties, schema.required, schema.$ref, schema.allOf].some(
    (each) => Object.keys(Object(each)).length,
  );

function compileMessage(
  document: SchemaDocument,
  name: string,
  isSegment: boolean,
  warn: Warn,
): Rule {
  const parts = document.root.properties as Json;
  const compile = (schema: unknown) =>
    compileSchema(document, schema, name, { isEmptyOpen: !isSegment, warn });
  const rule = compile(parts.properties);

  for (const [part, schema] of Object.entries(parts)) {
    if (part === "properties") continue;
    if (/.Properties$/.test(part)) {
      for (const group of listOf(schema)) {
        compile(group).properties!.forEach((extra, key) => {
          if (!rule.properties!.has(key))
            rule.properties!.set(key, { ...extra, isRequired: false });
        });
      }
    } else if (hasRules(schema)) {
      const property = { names: [CONTEXT], isRequired: false, rule: compile(schema) };
      if (part === "context") rule.properties!.set(CONTEXT, property);
      else
        warn(
          `"${part}" at ${name} is not checked: only an event's properties and context are.`,
          true,
        );
    }
  }
  return rule;
}

const mayBeEntity = ({ schemas = [] }: Rule) =>
  schemas.some((schema) => listOf(schema.operations).includes("SnowplowContext"));

/** An entry of Avo's export, or of a Segment plan. */
function readEntry(entry: unknown, place: string, isSegment: boolean, warn: Warn): PlannedEvent {
  const fields = isRecord(entry) ? entry : {};
  const name = fields.name ?? fields.key;
  const rules = fields.rules ?? fields.jsonSchema;
  if (typeof name !== "string" || !isRecord(rules)) {
    const needed =
      "key" in fields || "jsonSchema" in fields ? '"key" and "jsonSchema"' : '"name" and "rules"';
    throw new Error(`${place} needs a ${needed}.`);
  }
  const document = new SchemaDocument(rules);
  const rule = isMessageSchema(rules, isSegment)
    ? compileMessage(document, name, isSegment, warn)
    : compileSchema(document, document.root, name, { warn });
  refusePropertyMap(rules, place);

  const candidate = {
    id: String(fields.id ?? (Number(fields.version) > 1 ? `${name}@${fields.version}` : name)),
    isVariant: fields.eventType === "variant",
    isAvo: !isSegment,
    rule,
    description: textOf(fields.description ?? rules.description),
    entityProperties: Array.from(new Set(rule.properties!.values())).filter((each) =>
      mayBeEntity(each.rule),
    ),
  };
  return { names: [name, ...mappedNames(rules)], candidate };
}

/** Makes an event's rule say all that the common one does, as the parts of an `allOf` would. */
function addCommon(rule: Rule, common: Rule): void {
  const shared = new Map<string, Property>();
  common.properties!.forEach((property, name) =>
    (rule.properties!.has(name) ? shared : rule.properties!).set(name, property),
  );
  rule.isClosed ||= common.isClosed;
  const then = { ...common, properties: shared, isClosed: false };
  (rule.conditions ??= []).push({ test: { checks: [] }, then });
}

function readSegment(entries: unknown[], global: unknown, warn: Warn): PlannedEvent[] {
  const events: PlannedEvent[] = [];
  const commons = isRecord(global) ? [global] : [];
  entries.forEach((entry, index) => {
    const fields = isRecord(entry) ? entry : {};
    const type = String(fields.type ?? "track");
    if (/^track$/i.test(type)) events.push(readEntry(entry, `rules[${index}]`, true, warn));
    else if (/^common$/i.test(type))
      commons.push((fields.jsonSchema ?? fields.rules ?? {}) as Json);
    else if (!OTHER_CALLS.test(type))
      warn(`rules[${index}] is skipped: its type, "${type}", is unknown.`, true);
  });
  for (const rules of commons) {
    // It always describes a whole message, even where it names only the context.
    const document = new SchemaDocument({ properties: {}, ...rules });
    const common = compileMessage(document, "the common rule", true, warn);
    for (const { candidate } of events) addCommon(candidate.rule, common);
  }
  return events;
}

/**
 * Returns `undefined` if the value is in no known form. The reader throws if the file is malformed.
 */
export function readerFor(file: unknown): Reader | undefined {
  if (!isRecord(file)) return undefined;
  const { events, eventSchemas, contextSchemas, data } = file;
  // Segment's API answers with the rules under `data`.
  const rules = file.rules ?? (isRecord(data) ? data.rules : undefined);

  if (Array.isArray(events)) {
    return (warn) =>
      events.map((event, index) => readEntry(event, `events[${index}]`, false, warn));
  }
  // Typewriter 8 lists rules of every type, and Typewriter 7 keeps its events apart.
  const entries = isRecord(rules) ? rules.events : rules;
  if (Array.isArray(entries)) {
    return (warn) => {
      if (isRecord(data) && isRecord(data.pagination) && data.pagination.next) {
        warn("The plan is one page of Segment's reply: add the further pages too.");
      }
      return readSegment(entries, isRecord(rules) && rules.global, warn);
    };
  }
  if (eventSchemas || contextSchemas) {
    return (warn) => [
      ...listOf(eventSchemas ?? []).map((schema) => readIglu(schema, warn)),
      ...listOf(contextSchemas ?? []).map((schema) => readIglu(schema, warn, true)),
    ];
  }
  if (file.self || (isRecord(data) && data.self)) {
    // Snowplow's data structures say what they are for.
    const isEntityOnly = isRecord(file.meta) && file.meta.schemaType === "entity";
    return (warn) => [readIglu(file, warn, isEntityOnly)];
  }
  return textOf(file.title)?.trim() ? (warn) => [readPlain(file, warn)] : undefined;
}

export const looksLikeSchema = (file: unknown) =>
  isRecord(file) &&
  (isRecord(file.properties) ||
    file.type === "object" ||
    /json-schema\.org/.test(String(file.$schema)));
