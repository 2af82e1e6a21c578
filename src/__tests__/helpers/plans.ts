export const object = (properties, required = [], extra = {}) => ({
  type: "object",
  properties,
  required,
  additionalProperties: false,
  ...extra,
});

export const avoEvent = (name, schema, extra = {}) => ({
  id: `id-${name}`,
  name,
  rules: { properties: { properties: schema } },
  ...extra,
});

export const iglu = (name, schema, version = "1-0-0") => ({
  self: { vendor: "com.acme", name, format: "jsonschema", version },
  ...schema,
});

/** A hosted spec's answer, for `api.spec`. */
export const hosted = (events, branchId = "main") => ({
  body: JSON.stringify({ events, metadata: { schemaId: "s", branchId } }),
});

/** Violations or issues as short, sorted lines. */
export const summarise = (violations) =>
  violations.map(({ code, propertyName = "" }) => `${code} ${propertyName}`.trim()).sort();

export const orderPlan = {
  events: [
    avoEvent(
      "Order",
      object(
        {
          id: { type: "string", pattern: "^o-\\d+$" },
          total: { type: "number", minimum: 0, maximum: 1000 },
          currency: { type: "string", enum: ["EUR", "USD"] },
          channel: { const: "web" },
          note: { type: ["string", "null"], minLength: 2, maxLength: 4 },
          items: {
            type: "array",
            minItems: 1,
            maxItems: 2,
            items: object({ sku: { type: "string" }, count: { type: "integer", minimum: 1 } }, [
              "sku",
            ]),
          },
        },
        ["id", "total", "note"],
      ),
    ),
    avoEvent("Refund", object({ id: { type: "string" } })),
  ],
};

const order = { id: "o-1", total: 5, note: null };

/** An `Order`'s properties, and what `orderPlan` has against them. */
export const orderCases = [
  [{ ...order, currency: null, note: "😀😀😀", items: [{ sku: "a", count: 1 }] }, []],
  [{ total: null }, ["RequiredMissing id", "RequiredMissing note", "RequiredMissing total"]],
  [{ ...order, total: "5", currency: 3 }, ["TypeMismatch currency", "TypeMismatch total"]],
  [
    { ...order, extra: 1, constructor: 1 },
    ["UnexpectedProperty constructor", "UnexpectedProperty extra"],
  ],
  [{ ...order, id: "1", channel: "app" }, ["PinnedValueMismatch channel", "RegexMismatch id"]],
  [
    { ...order, total: -1, currency: "eur" },
    ["NotInAllowedValues currency", "ValueBelowMin total"],
  ],
  [
    { ...order, total: 1000.5, note: "a", items: [] },
    ["TooFewItems items", "TooShort note", "ValueAboveMax total"],
  ],
  [
    { ...order, note: "abcde", items: [{ sku: "a" }, {}, { sku: 1, count: 0.5 }] },
    [
      "RequiredMissing items[1].sku",
      "TooLong note",
      "TooManyItems items",
      "TypeMismatch items[2].count",
      "TypeMismatch items[2].sku",
    ],
  ],
];
