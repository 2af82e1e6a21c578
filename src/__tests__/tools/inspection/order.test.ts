// Neither the order of events, nor a trip through a recording, changes what is found.
import fc from "fast-check";
import { Plan } from "../../../plan/Plan";
import { Inspection } from "../../../tools/inspection/Inspection";
import { resultOf } from "../../../tools/inspection/result";
import { decodeExport } from "../../../tools/traffic/decodeExport";
import { RequestReader } from "../../../tools/traffic/RequestReader";
import { ndjson, useCli } from "../../helpers/cli";
import { checkWith, entry, har, hit } from "../../helpers/traffic";

const cli = useCli();
const NAMES = ["buy", "Buy", "sell", "page_view", "$pageview", "click"];
const KEYS = [
  "id",
  "ID",
  "on",
  "utm_source",
  "page_location",
  "$current_url",
  "user_id",
  "debug_mode",
];
const scalar = fc.constantFrom(1, 2.5, "1", "", true, null, "ann@mail.example", "4111111111111111");
const value = fc.oneof(
  scalar,
  fc.array(scalar, { maxLength: 3 }),
  scalar.map((id) => ({ id })),
);
const sends = fc.array(
  fc.record({
    vendor: fc.constantFrom("segment", "page", "mixpanel", "posthog", "amplitude", "ga4"),
    event: fc.constantFrom(...NAMES),
    properties: fc.dictionary(fc.constantFrom(...KEYS), value, { maxKeys: 3 }),
    url: fc.constantFrom("https://a.example/", "https://a.example/?to=ann%40mail.example"),
    statuses: fc.constantFrom([200], [200], [400], [503, 200], [200, 400]),
  }),
  { maxLength: 12 },
);
const schemas = fc.record({
  title: fc.constantFrom(...NAMES),
  properties: fc.dictionary(
    fc.constantFrom(...KEYS),
    fc.constantFrom(
      { type: "boolean" },
      { type: ["number", "null"] },
      { pattern: "^h" },
      { items: { type: "number" } },
    ),
  ),
  required: fc.subarray([...KEYS, "distinct_id"], { maxLength: 2 }),
  additionalProperties: fc.boolean(),
});
const settings = fc.record({
  plan: fc.array(schemas, { maxLength: 3 }),
  off: fc.subarray(["personalData", "calls"]),
});

function requestOf({ vendor, event, properties, url }, id) {
  const ids = { token: "s3cr3t", distinct_id: "s3cr3t", $current_url: url };
  const segment = { messageId: id, anonymousId: "s3cr3t", properties, context: { page: { url } } };
  const parameters = Object.entries(properties).map(([key, each]) => [
    `${typeof each === "number" ? "epn" : "ep"}.${key}`,
    each ?? "",
  ]);
  const query = new URLSearchParams([
    ["_s", id],
    ["dl", url],
    ["uid", "7"],
    ["en", event],
    ...parameters,
  ]);
  const body = {
    segment: { type: "track", event, ...segment },
    page: { type: "page", ...segment },
    mixpanel: { event, properties: { ...properties, ...ids, $insert_id: id } },
    posthog: { event, uuid: id, properties: { ...properties, ...ids } },
    amplitude: {
      api_key: "s3cr3t",
      events: [
        { event_type: event, event_properties: properties, insert_id: id, device_id: "s3cr3t" },
      ],
    },
  }[vendor];
  const path = body ? "/x" : `/x?v=2&tid=G-1&cid=s3cr3t&_p=1&${query}`;
  return {
    method: "POST",
    url: new URL(`https://a.example${path}`),
    body: Buffer.from(JSON.stringify(body) ?? ""),
  };
}

function open({ plan, off }) {
  return new Inspection({
    plan: plan.length ? new Plan(() => {}).add(plan) : undefined,
    off: new Set(["coverage", "audit", ...off]),
    skip() {},
  });
}

function inspect(list, options, lines = []) {
  const inspection = open(options);
  inspection.record = (line) => lines.push(line);
  const reader = new RequestReader(inspection, () => false);
  list.forEach((send, index) => {
    for (const status of send.statuses) {
      const taken = reader.read(requestOf(send, `id${index}`));
      if (status !== 200) taken.refuse(status);
    }
  });
  expect(reader.inputErrors).toEqual([]);
  return inspection;
}

const outcomeOf = (inspection) => ({
  issues: inspection
    .issues()
    .map((issue) => JSON.stringify(issue))
    .sort(),
  events: inspection.eventCount,
  refused: inspection.refusals.all.length,
});
const shuffled = sends.chain((list) =>
  fc.tuple(fc.constant(list), fc.shuffledSubarray(list, { minLength: list.length })),
);

test("a recording gives the issues of its traffic, under any later plan and flags", () => {
  const property = fc.property(sends, settings, settings, (list, before, later) => {
    const lines = [];
    inspect(list, before, lines);
    const replayed = open(later);
    for (const found of lines.flatMap((line) => decodeExport(JSON.parse(line)).found)) {
      if (found.refusedBy) replayed.onRefusal(found);
      else replayed.onEvent(found);
    }
    expect(outcomeOf(replayed)).toEqual(outcomeOf(inspect(list, later)));
    expect(lines.join()).not.toContain("s3cr3t");
  });
  fc.assert(property, { seed: 18, numRuns: 1000 });
});

test("the order of events changes no issue", () => {
  const property = fc.property(shuffled, settings, ([list, other], options) => {
    expect(outcomeOf(inspect(other, options))).toEqual(outcomeOf(inspect(list, options)));
  });
  fc.assert(property, { seed: 18, numRuns: 1000 });
});

test("a baseline keeps matching, whichever events come more often later", () => {
  const property = fc.property(sends, fc.nat(11), settings, (list, index, options) => {
    const baseline = inspect(list, options).issues();
    const more = [
      ...list,
      ...Array(5)
        .fill(list[index] ?? [])
        .flat(),
    ];
    expect(resultOf(inspect(more, options), baseline).issues).toEqual([]);
  });
  fc.assert(property, { seed: 18, numRuns: 1000 });
});

const raw = (event, properties) => ({ event, properties });
const withBaseline = (baseline, events, ...flags) =>
  checkWith(
    cli,
    undefined,
    ndjson(events),
    "--baseline",
    cli.write("known.json", baseline),
    ...flags,
  );

test.each([
  [
    { eventName: "A", code: "GlobalTypeMismatch", propertyName: "id" },
    raw("A", { id: 1 }),
    raw("B", { id: "1" }),
    raw("C", { id: true }),
  ],
  [
    { eventName: "B", code: "GlobalTypeMismatch", propertyName: "id" },
    raw("A", { id: 1 }),
    raw("B", { id: "1" }),
    raw("C", { id: "1" }),
  ],
  [{ eventName: "A b", code: "SimilarEventNames" }, raw("A b"), raw("a_b"), raw("aB")],
  [
    { eventName: "A", code: "SimilarPropertyNames", propertyName: "ID" },
    raw("A", { ID: 1 }),
    raw("B", { id: 1 }),
    raw("C", { ID: 1 }),
  ],
])(
  "a released baseline matches in either order, and hides nothing new: %j",
  (listed, a, b, fresh) => {
    expect(withBaseline([listed], [a, b]).status).toBe(0);
    expect(withBaseline([listed], [b, a]).status).toBe(0);
    expect(withBaseline([listed], [fresh, b, a]).status).toBe(1);
  },
);

describe("personal data", () => {
  const note = (text) => raw("A", { note: text });
  const [address, card] = [note("ann@mail.example"), note("4111 1111 1111 1111")];

  test("of one kind in a baseline does not hide another, unless the baseline names no kind", () => {
    withBaseline([], [address], "--personal-data", "--update-baseline");
    const flags = ["--baseline", "known.json", "--personal-data"];
    expect(checkWith(cli, undefined, ndjson([address, card]), ...flags).issues).toMatchObject([
      { kind: "card" },
    ]);
    const released = [{ eventName: "A", code: "PersonalData", propertyName: "note" }];
    expect(withBaseline(released, [address, card], "--personal-data").status).toBe(0);
  });

  test("is found in the page and GA4's user, also on a library's own events, and not in traits", () => {
    const email = "ann@mail.example";
    const text = har(
      entry(
        hit(
          `en=page_view&dl=https%3A%2F%2Fa.example%2F%3Fm%3Dann%2540mail.example&uid=${email}&up.mail=${email}`,
        ),
        "",
      ),
      entry("/v1/p", { type: "page", anonymousId: "a", properties: { title: `Hello ${email}` } }),
      entry("/v1/i", { type: "identify", anonymousId: "a", userId: email, traits: { email } }),
      entry("/e/", {
        event: "$identify",
        distinct_id: email,
        properties: { $set: { email }, $referrer: `/?${email}` },
      }),
    );
    expect(checkWith(cli, undefined, text, "--personal-data").found.sort()).toEqual([
      "PersonalData $identify $referrer",
      "PersonalData page context.page.title",
      "PersonalData page_view page_location",
      "PersonalData page_view user_id",
      "PersonalData page_view user_properties.mail",
    ]);
  });

  test("is not bare digits under an id's name", () => {
    const digits = "4111111111111111";
    const keys = ["user_id", "accountId", "uid", "ID", "id_user", "ids", "paid", "card"];
    const properties = {
      ...Object.fromEntries(keys.map((key) => [key, digits])),
      link: `/?user_id=${digits}`,
    };
    expect(
      checkWith(cli, undefined, ndjson([raw("A", properties)]), "--personal-data").found,
    ).toEqual(["PersonalData A paid", "PersonalData A card"]);
  });
});
