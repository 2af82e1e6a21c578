// Which of JSON Schema's keywords can be used.
import { isRecord } from "../support/json.js";

export const isSchema = (value: unknown) => isRecord(value) || typeof value === "boolean";
const isSchemaList = (value: unknown) => Array.isArray(value) && value.every(isSchema);
const isChoice = (value: unknown) => isSchemaList(value) && (value as unknown[]).length > 0;
const isNumber = (value: unknown) => typeof value === "number";

/** The keywords that contain or select other schemas, and what each one's value must be. */
export const STRUCTURE = new Map<string, (value: unknown) => boolean>(
  Object.entries({
    allOf: isSchemaList,
    anyOf: isChoice,
    oneOf: isChoice,
    not: isSchema,
    if: isSchema,
    then: isSchema,
    else: isSchema,
    items: (value: unknown) => isSchema(value) || isSchemaList(value),
    prefixItems: isSchemaList,
    additionalItems: isSchema,
    contains: isSchema,
    minContains: isNumber,
    maxContains: isNumber,
    properties: isRecord,
    // On a property, `true` makes that property required, as in draft 3.
    required: (value: unknown) => Array.isArray(value) || typeof value === "boolean",
    patternProperties: isRecord,
    additionalProperties: isSchema,
    propertyNames: isSchema,
    dependencies: isRecord,
    dependentRequired: isRecord,
    dependentSchemas: isRecord,
    unevaluatedItems: isSchema,
    unevaluatedProperties: isSchema,
  }),
);

export const TYPES = new Map<unknown, string[]>([
  ["string", ["string"]],
  ["integer", ["int"]],
  ["number", ["float", "int"]],
  ["boolean", ["boolean"]],
  ["object", ["object"]],
  ["array", ["list"]],
  ["null", ["null"]],
  // What `type: [string, null]` is in YAML.
  [null, ["null"]],
]);
