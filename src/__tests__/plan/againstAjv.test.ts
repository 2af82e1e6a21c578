import Ajv7 from "ajv";
import Ajv4 from "ajv-draft-04";
import addFormats from "ajv-formats";
import Ajv2020 from "ajv/dist/2020";
import fc from "fast-check";
import { useSdk } from "../helpers/sdk";

const { output, create } = useSdk(undefined, { env: "staging", endpoint: null });

const key = fc.constantFrom("a", "b", "ab");
const count = fc.nat(3);
const primitive = fc.constantFrom(
  null,
  true,
  0,
  1,
  2,
  1.5,
  -3,
  "",
  "a",
  "ab",
  "😀",
  "a@b.co",
  "2024-02-29",
);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 2 },
    primitive,
    fc.array(tie("value"), { maxLength: 3 }),
    fc.dictionary(key, tie("value"), { noNullPrototype: true }),
  ),
}));

function schemasOf(draft) {
  const type = fc.constantFrom("string", "integer", "number", "boolean", "object", "array", "null");
  const keys = fc.uniqueArray(key, { minLength: 1 });
  return fc.letrec((tie) => {
    const schema = tie("schema");
    const some = fc.array(schema, { minLength: 1, maxLength: 3 });
    const orFalse = fc.oneof(schema, fc.constant(false));
    const simple = [
      { type: fc.oneof(type, fc.uniqueArray(type, { minLength: 1 })) },
      { enum: fc.uniqueArray(primitive, { minLength: 1 }) },
      { minimum: count, maximum: count },
      { multipleOf: fc.constantFrom(2, 0.5) },
      { minLength: count },
      { pattern: fc.constantFrom("^a", "^(?!ab)", "(?<=a)b") },
      { format: fc.constantFrom("email", "date") },
      { maxItems: count, uniqueItems: fc.boolean() },
      { minProperties: count },
      { required: keys },
      ...(draft > 4 ? [{ const: value }, { exclusiveMaximum: count }] : []),
    ];
    const nested = [
      { properties: fc.dictionary(key, schema), additionalProperties: orFalse },
      { properties: fc.dictionary(key, schema), required: keys },
      { patternProperties: fc.record({ "^a": schema }), additionalProperties: orFalse },
      { items: schema },
      ...["allOf", "anyOf", "oneOf"].map((keyword) => ({ [keyword]: some })),
      { not: schema },
      ...(draft > 7
        ? [{ prefixItems: some, items: orFalse }, { dependentRequired: fc.dictionary(key, keys) }]
        : [
            { items: some, additionalItems: orFalse },
            { dependencies: fc.dictionary(key, fc.oneof(keys, schema)) },
          ]),
      ...(draft > 4 ? [{ if: schema, then: schema, else: schema }, { propertyNames: schema }] : []),
      // Beside a tuple, ajv takes an empty list to contain anything.
      ...(draft > 4 ? [{ contains: schema, minItems: fc.constant(1) }] : []),
    ];
    const merged = (parts) =>
      fc
        .array(fc.oneof(...parts.map((part) => fc.record(part))), { minLength: 1, maxLength: 2 })
        .map((chosen) => Object.assign({}, ...chosen));
    return {
      schema: fc.oneof({ maxDepth: 3 }, merged(simple), merged([...simple.slice(0, 2), ...nested])),
    };
  }).schema;
}

test.each([
  [4, Ajv4, "http://json-schema.org/draft-04/schema#"],
  [7, Ajv7, "http://json-schema.org/draft-07/schema#"],
  [2020, Ajv2020, "https://json-schema.org/draft/2020-12/schema"],
])("gives ajv's verdicts on generated schemas of draft %i", async (draft, Ajv, $schema) => {
  const ajv = addFormats(new Ajv({ strict: false, validateSchema: false }));
  const verdicts = { true: 0, false: 0 };
  await fc.assert(
    fc.asyncProperty(schemasOf(draft), fc.array(value, { minLength: 8 }), async (a, values) => {
      const trackingPlan = JSON.parse(
        JSON.stringify({ $schema, title: "e", properties: { a }, required: ["a"] }),
      );
      const isValid = ajv.compile(trackingPlan);
      const onViolation = jest.fn();
      const inspector = create({ trackingPlan, onViolation });
      for (const each of values) {
        onViolation.mockClear();
        await inspector.trackSchemaFromEvent("e", { a: each });
        const expected = isValid({ a: each });
        expect([each, !onViolation.mock.calls.length]).toEqual([each, expected]);
        verdicts[expected]++;
      }
    }),
    { seed: draft, numRuns: 200 },
  );
  expect(Math.min(verdicts.true, verdicts.false)).toBeGreaterThan(300);
  expect(output.warn).toEqual([]);
});
