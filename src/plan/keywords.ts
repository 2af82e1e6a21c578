// Which of JSON Schema's keywords can be used, and in which drafts.
import { isRecord } from "../support/json.js";

export const isSchema = (value: unknown) => isRecord(value) || typeof value === "boolean";
const isSchemaList = (value: unknown) => Array.isArray(value) && value.every(isSchema);
const isChoice = (value: unknown) => isSchemaList(value) && (value as unknown[]).length > 0;
const isNumber = (value: unknown) => typeof value === "number";
const isUnchecked = (value: unknown) => value === true;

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
    required: Array.isArray,
    patternProperties: isRecord,
    additionalProperties: isSchema,
    propertyNames: isSchema,
    dependencies: isRecord,
    dependentRequired: isRecord,
    dependentSchemas: isRecord,
    unevaluatedItems: isUnchecked,
    unevaluatedProperties: isUnchecked,
    $dynamicRef: isUnchecked,
    $recursiveRef: isUnchecked,
  }),
);

/** The first draft that has each keyword, where that is not draft 4. */
export const FIRST_DRAFT = new Map(
  Object.entries({
    const: 6,
    contains: 6,
    propertyNames: 6,
    if: 7,
    minContains: 2019,
    maxContains: 2019,
    dependentRequired: 2019,
    dependentSchemas: 2019,
    prefixItems: 2020,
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
