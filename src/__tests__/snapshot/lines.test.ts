import fc from "fast-check";
import { maskRecord } from "../../tools/inspection/personalData/maskRecord";
import { compareLines } from "../../tools/playwright/snapshot/compareLines";
import { formatSnapshot, parseSnapshot } from "../../tools/playwright/snapshot/lines";
import { maskText, maskValues } from "../../tools/playwright/snapshot/maskValues";

const text = fc.oneof(
  fc.string({ unit: "binary", maxLength: 6 }),
  fc.constantFrom("a", " → ", "#", '"', "*", "} ×2"),
);
const events = fc.array(
  fc.record({
    event: text.filter(Boolean),
    source: fc.constantFrom("ga4", "google-ads"),
    destination: fc.constantFrom(undefined, "3f9a"),
    visitor: fc.constantFrom(undefined, "anonymous", "identified by uuid"),
    page: fc.constantFrom(undefined, "/", "/a on /<uuid>"),
    properties: fc.dictionary(
      text,
      fc.oneof(text, fc.integer(), fc.array(text, { maxLength: 2 })),
      { maxKeys: 2, noNullPrototype: true },
    ),
    isLate: fc.boolean(),
  }),
  { maxLength: 6 },
);
const update = (stored, sent) =>
  formatSnapshot(compareLines(parseSnapshot(stored, "file"), sent).lines, stored);

test("a written snapshot matches its events in any order, whatever it held before", () => {
  const property = fc.property(events, events, (before, sent) => {
    const stored = update(update("", before), [...sent, ...sent]);
    const { differences } = compareLines(
      parseSnapshot(stored, "file"),
      [...sent, ...sent].reverse(),
    );
    expect(differences).toEqual([]);
  });
  fc.assert(property, { seed: 36, numRuns: 500 });
});

test.each([
  ["a → ga4  {", /file:1: a line must look like/],
  ["a → ga4  {}  ×3-1", /file:1: a line must look like/],
  ["\n<<<<<<< HEAD", /file:2: .*merge conflict/],
  ["# Analytics snapshot, format 3", /newer/],
])("refuses %j", (stored, message) => {
  expect(() => parseSnapshot(stored, "file")).toThrow(message);
});

test.each([
  ["order_1798711082966", "order_<time>"],
  ["2026-12-31T10:00:00.000Z", "<date>"],
  ["Thu Dec 31 2026 10:00:00 GMT+0000 (Coordinated Universal Time)", "<date>"],
  ["12/31/2026, 10:00:00 AM", "<date>"],
  ["http://localhost:4173/cart?step=2", "<origin>/cart?step=2"],
  ["file:///home/ci/site/index.html", "<folder>/index.html"],
  ["Mail pat@shop.test", "Mail <email>"],
  ["/reset/V1StGXR8Z5jdHi6BmyT", "/reset/<token>"],
  ...[
    "Blue mug, 2 for 20",
    "MUG-1",
    "cart/ADD_TO_CART",
    "https://shop.example/mugs/large",
    "text/html",
  ].map((same) => [same, same]),
])("writes %j as %j", (value, expected) => {
  expect(maskText(value)).toBe(expected);
});

test("masks a property by its name, but not a boolean, an empty text or a longer word", () => {
  const values = {
    loadTimeMs: 7,
    app_version: "1.2",
    first_time: true,
    build: "",
    lifetime_value: 9,
    seat: 3,
  };
  expect(maskValues(values, () => false, false).properties).toEqual({
    ...values,
    loadTimeMs: "<number>",
    app_version: "<string>",
  });
});

const inSnapshot = (values) =>
  maskValues(JSON.parse(maskRecord(JSON.stringify(values))), () => false, false).properties;

test.each([
  [{ order_id: "cm4xk2hqzabcdef8l3f9d1uvw" }, { order_id: "<token>" }],
  [{ customerId: "cus_NffrFeUf2V2Hib" }, { customerId: "cus_<token>" }],
  [{ a: "ce1798711082b53da9b2ffee" }, { a: "<token>" }],
  [{ a: `sk_${"live"}_leak13${"a".repeat(19)}` }, { a: "<token>" }],
  [
    { delivery_time: "express", load_time: "12 ms" },
    { delivery_time: "express", load_time: "<string>" },
  ],
  [
    { product_id: "B08N5WRWNW", plan_id: "enterprise2024" },
    { product_id: "B08N5WRWNW", plan_id: "enterprise2024" },
  ],
])("writes %j as %j", (values, expected) => expect(inSnapshot(values)).toEqual(expected));

test.each([
  { passwordConfirm: "Hunter2pw" },
  { new_password: "Hunter2pw" },
  { Authorization: "Basic Hunter2pw" },
  { apiKey: "Hunter2pw" },
  { link: "https://bob:Hunter2pw@shop.test/" },
  { form: '{"password":"Hunter2pw"}' },
])("keeps the credential of %j out of attachments and snapshots", (values) => {
  expect(maskRecord(JSON.stringify(values))).not.toContain("Hunter2pw");
  expect(inSnapshot(values)).toEqual(maskValues(values, () => false, false).properties);
  expect(JSON.stringify(inSnapshot(values))).not.toContain("Hunter2pw");
});
