// What `check` and `draft` do without flags.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expectOneLineError, ndjson, useCli } from "../../helpers/cli";
import { checkWith, entry, har, hit } from "../../helpers/traffic";

const cli = useCli();
const read = (name) => readFileSync(cli.path(name), "utf8");
const stored = (name) => join(__dirname, "../../vectors", name);

let messages = 0;
const segment = (message) =>
  entry("https://api.segment.io/v1/t", {
    type: "track",
    anonymousId: "a",
    messageId: `m${++messages}`,
    timestamp: "2026-12-30T10:00:00.000Z",
    ...message,
  });
const purchase = () => segment({ event: "Order Completed", properties: { order_id: "7" } });
const SITE = har(
  purchase(),
  purchase(),
  segment({ type: "identify", traits: { seats: "3" } }),
  segment({ type: "page", properties: { section: 7 } }),
  entry("https://www.facebook.com/tr/?id=1&ev=Purchase&cd[note]=pat%40shop.test"),
);
const PLAN = [
  { title: "Order Completed" },
  { title: "identify", properties: { seats: { type: "number" } } },
  { title: "page", properties: { section: { type: "string" } } },
  { title: "meta:Purchase", required: ["value"] },
];
const [DOUBLED, TRAITS, PAGE, VALUE, ADDRESS] = [
  "DuplicateEvent Order Completed",
  "TypeMismatch identify seats",
  "TypeMismatch page section",
  "RequiredMissing meta:Purchase value",
  "PersonalData meta:Purchase note",
];

test("finds a doubled purchase and an address sent to Meta", () => {
  expect(checkWith(cli, undefined, SITE)).toMatchObject({
    status: 1,
    found: [DOUBLED, "PersonalData Purchase note"],
  });
});

test.each([
  [[], [DOUBLED, TRAITS, PAGE, VALUE, ADDRESS]],
  [
    ["--audit", "--calls", "--pixels", "--personal-data"],
    [DOUBLED, TRAITS, PAGE, VALUE, ADDRESS],
  ],
  [["--no-audit"], [TRAITS, PAGE, VALUE, ADDRESS]],
  [
    ["--ignore", "DuplicateEvent"],
    [TRAITS, PAGE, VALUE, ADDRESS],
  ],
  [["--no-calls"], [DOUBLED, VALUE, ADDRESS]],
  [["--no-pixels"], [DOUBLED, TRAITS, PAGE]],
  [["--no-personal-data"], [DOUBLED, TRAITS, PAGE, VALUE]],
])("applies the plan's rules for calls and pixels, with %j", (flags, expected) => {
  expect(checkWith(cli, PLAN, SITE, ...flags).found.sort()).toEqual(expected.sort());
});

test("--strict fails for a hit without its body, but not for a tracker that is only named", () => {
  const good = entry(hit("en=buy&_ee=1"));
  const lost = har(good, entry("https://analytics.tiktok.com/api/v2/pixel", null));
  expect(checkWith(cli, undefined, lost)).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("TikTok"),
  });
  expect(checkWith(cli, undefined, lost, "--strict").status).toBe(2);
  const named = har(good, entry("https://ct.pinterest.com/v3/?tid=1&event=checkout"));
  expect(checkWith(cli, { title: "buy" }, named, "--strict").status).toBe(0);
});

test.each(["", "[]", har(), har(entry("/logo.png"))])(
  "exits 2 for %j, and leaves the baseline as it was",
  (text) => {
    cli.write("known.json", [{ eventName: "A", code: "UnexpectedEvent" }]);
    const before = read("known.json");
    const flags = ["--baseline", "known.json", "--update-baseline"];
    expectOneLineError(
      cli.run(["check", ...flags, cli.write("in", text)]),
      /no (events|analytics)/,
    );
    expect(read("known.json")).toBe(before);
  },
);

test.each([[[]], [["--no-personal-data"]]])("masks names that are personal, with %j", (flags) => {
  const token = "eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiJwYXQifQ.c2lnbmF0dXJlLW9mLXBhdA";
  const properties = { "pat@shop.test": 1, byToken: { [token]: 1 } };
  cli.write("in", ndjson([{ event: "Mailed pat@shop.test" }, { event: "A", properties }]));
  const strictPlan = { title: "A", additionalProperties: false };
  const check = ["check", ...flags, "--plan", cli.write("plan.json", strictPlan), "in"];
  const outputs = [
    cli.run(check).stdout,
    cli.run([...check, "--json"]).stdout,
    cli.run([...check, "--baseline", "known.json", "--update-baseline"]).stdout,
    read("known.json"),
    cli.run(["draft", ...flags, "in"]).stdout,
  ];
  for (const output of outputs) expect(output).toMatch(/^(?![^]*(pat@|eyJ))[^]*Mailed <e-mail/);
});

test.each([
  ["/modules/undefined", ["BrokenValue opened path"]],
  ["https://shop.example/undefined/cart?a=1", ["BrokenValue opened path"]],
  ["undefined/api/items", ["BrokenValue opened path"]],
  ["myapp://modules/undefined", ["BrokenValue opened path"]],
  ["/My Courses/undefined", ["BrokenValue opened path"]],
  ["/?x=1#/modules/undefined", ["BrokenValue opened path"]],
  ["Cannot convert null/undefined", []],
  ["/activate?code=Zx81kLmQp0aa7TTyu3VbAAAA12", ["PersonalData opened path"]],
  ["/a?activation_code=K7QXMPLRT9ZW4NBVC8HD2FGS", ["PersonalData opened path"]],
  ["session_eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiJwYXQifQ.c2ln", ["PersonalData opened path"]],
  ["/checkout/confirm?code=summer-sale-2026-newsletter", []],
  ["/?invite_code=friends-and-family-2026", []],
  ["/docs/undefined-behaviour", []],
  [
    `https://shop.example/join?activation_code=${"a1B2c3D4".repeat(4)}`,
    ["PersonalData opened path"],
  ],
  ["https://shop.example/cart?activation_code=SPRING", []],
])("in the value %s, finds %j", (path, expected) => {
  const events = ndjson([{ event: "opened", properties: { path } }]);
  expect(checkWith(cli, undefined, events).found).toEqual(expected);
});

test.each([
  ["baseline1.json", [], 12],
  ["baseline1Unmasked.json", ["--no-personal-data"], 8],
])("a recording in formats 1 and 2 has exactly the issues of %s", (baseline, flags, count) => {
  const files = ["--plan", stored("recording2Plan.json"), "--baseline", stored(baseline)];
  const { status, stdout } = cli.run([
    "check",
    "--ignore",
    "DuplicateEvent",
    ...flags,
    ...files,
    stored("recording2.ndjson"),
  ]);
  expect(stdout).toContain(`Baseline: ${count} known issues.\n`);
  expect(stdout).toContain("RudderStack: Order Completed (2×)");
  expect(status).toBe(0);
});

test("masks a name only if it is unmistakably a token", () => {
  const words = [
    "cart/ADD_TO_CART",
    "UI/CTAClicked",
    "/products/iPhone15ProMax",
    "addToCartV2ClickedOnPDP",
  ];
  const tokens = [
    "sk_test_51H8xYzAbCdEfGhIjKlMnOpQr",
    "qT-xZbWnR_pLmKvYcDsHjGfA",
    "/orders/8f3k2j9x1q7z",
  ];
  const events = ndjson([...words, ...tokens].map((event) => ({ event })));
  const { issues } = checkWith(cli, { title: "other" }, events);
  expect(issues.map(({ eventName }) => eventName)).toEqual([
    ...words,
    "<token>",
    "/orders/<token>",
  ]);
  expect(checkWith(cli, { title: "cart/<token>" }, ndjson([{ event: words[0] }])).status).toBe(0);
});

test("a baseline's entry matches however its name was masked", () => {
  const properties = { m: { "pat@shop.test": { n: "NaN" } } };
  cli.write("known.json", [
    { eventName: "A", code: "BrokenValue", propertyName: "<e-mail address>.n" },
  ]);
  const flags = ["--no-personal-data", "--baseline", "known.json"];
  expect(checkWith(cli, undefined, ndjson([{ event: "A", properties }]), ...flags).status).toBe(0);
});

test.each([
  ["--no-audit", PLAN],
  ["--no-calls", PLAN],
  ["--no-pixels", PLAN],
  ["--no-pixels", undefined],
])("with %s, a baseline keeps the entries that were not looked for", (flag, plan) => {
  const check = (...flags) => checkWith(cli, plan, SITE, "--baseline", "known.json", ...flags);
  check("--update-baseline");
  const before = read("known.json");
  expect(JSON.parse(before)).toHaveLength(plan ? 5 : 2);
  expect(check(flag)).toMatchObject({ status: 0, stderr: expect.not.stringMatching(/no longer/) });
  check("--update-baseline", flag);
  expect(read("known.json")).toBe(before);
});

test("an entry for a pixel's personal data still matches once the plan lists the pixel", () => {
  cli.write("known.json", [
    { eventName: "Order Completed", code: "DuplicateEvent" },
    { eventName: "Purchase", code: "PersonalData", propertyName: "note", kind: "email" },
    { eventName: "Purchase", code: "RequiredMissing", propertyName: "value" },
  ]);
  const { found } = checkWith(cli, PLAN, SITE, "--no-calls", "--baseline", "known.json");
  expect(found).toEqual([VALUE]);
});

test.each([
  ["a pixel's hit", entry("https://www.facebook.com/tr/?id=1&ev=PageView"), 2],
  ["a call", segment({ type: "page", properties: { section: "mugs" } }), 2],
  ["an issue", entry("https://www.facebook.com/tr/?id=1&ev=Lead&cd[note]=pat%40shop.test"), 1],
])(
  "a plan that applies to no event is no pass, and makes no baseline, with %s",
  (_, sent, status) => {
    const check = (...flags) => checkWith(cli, PLAN[0], har(sent), ...flags).status;
    cli.write("known.json", [{ eventName: "Order Completed", code: "DuplicateEvent" }]);
    const before = read("known.json");
    expect([check(), check("--baseline", "known.json", "--update-baseline")]).toEqual([status, 2]);
    expect(read("known.json")).toBe(before);
  },
);

test("a pixel's hit alone passes only if it was searched", () => {
  const sent = har(entry("https://www.facebook.com/tr/?id=1&ev=PageView"));
  const check = (...flags) => checkWith(cli, undefined, sent, ...flags).status;
  expect([check(), check("--no-personal-data")]).toEqual([0, 2]);
});

test("two names that are masked alike are still two properties", () => {
  const check = (other) =>
    checkWith(
      cli,
      undefined,
      ndjson([
        { event: "A", properties: { "pat@shop.test": 1 } },
        { event: "B", properties: { [other]: "x" } },
      ]),
      "--no-personal-data",
    ).found;
  expect(check("bob@shop.test")).toEqual([]);
  expect(check("pat@shop.test")).toEqual(["GlobalTypeMismatch B <e-mail address>"]);
});

test("a recording has none of the cookies that Snowplow's entities repeat, and keeps their format", async () => {
  const userId = "7d9f3c1e-52ab-4c6d-9e0f-a1b2c3d4e5f6";
  const data = [
    {
      schema: "iglu:com.snowplowanalytics.snowplow/client_session/jsonschema/1-0-2",
      data: { userId, sessionId: userId, previousSessionId: null, sessionIndex: 3 },
    },
    {
      schema: "iglu:com.google.ga4/cookies/jsonschema/1-0-0",
      data: { _ga: "GA1.1.98765.4", session_cookies: [{ session_cookie: "GS1.1.98765" }] },
    },
  ];
  const server = await cli.dev("--record", "run.ndjson");
  const payload = { e: "se", se_ac: "play", tv: "js-4", co: JSON.stringify({ data }) };
  await server.post({ data: [payload] }, "/com.snowplowanalytics.snowplow/tp2");
  const recording = read("run.ndjson");
  expect(recording).not.toMatch(/7d9f3c1e|98765/);
  expect(recording).toContain('"previousSessionId":null,"sessionIndex":3');
  expect(recording).toContain('"userId":"00000000-0000-0000-0000-000000000000"');
});

test("a plan that saw only automatic events is no pass, and a strict draft skips nothing", () => {
  expect(checkWith(cli, PLAN, har(entry(hit("en=page_view")))).status).toBe(2);
  cli.write("in", har(purchase(), entry("https://analytics.tiktok.com/api/v2/pixel", null)));
  expect([[], ["--strict"]].map((flags) => cli.run(["draft", ...flags, "in"]).status)).toEqual([
    0, 2,
  ]);
});

test("a user's traits are not compared with events, and may have an address but no card", () => {
  const traits = {
    createdAt: "2026",
    address: { city: "Bonn" },
    mail: "pat@shop.test",
    card: "4111 1111 1111 1111",
  };
  const shipped = segment({
    event: "Shipped",
    properties: { created_at: "2026", address: "1 Main St" },
  });
  const { found } = checkWith(cli, undefined, har(segment({ type: "identify", traits }), shipped));
  expect(found).toEqual(["PersonalData identify card"]);
});
