import { readFileSync } from "node:fs";
import fc from "fast-check";
import { ndjson, useCli } from "../../helpers/cli";
import { checkWith, entry, har, hit } from "../../helpers/traffic";

const cli = useCli();
const T = 1_700_000_000_123;
let ids = 0;

/** Each gives a request's URL and body for one event. `to` is the destination, and `who` the visitor. */
const VENDORS = {
  segment: ({ name, properties, at, to, who, user }) => [
    "https://api.segment.io/v1/t",
    {
      type: "track",
      event: name,
      properties,
      messageId: `${++ids}`,
      timestamp: new Date(at),
      writeKey: to,
      anonymousId: who,
      userId: user,
    },
  ],
  amplitude: ({ name, properties, at, to, who, user, options }) => [
    "https://api2.amplitude.com/2/httpapi",
    {
      api_key: to,
      options,
      events: [
        {
          event_type: name,
          event_properties: properties,
          insert_id: `${++ids}`,
          time: at,
          device_id: who,
          user_id: user,
        },
      ],
    },
  ],
  mixpanel: ({ name, properties, at, to, who, user }) => [
    "https://api-js.mixpanel.com/track/",
    [
      {
        event: name,
        properties: {
          ...properties,
          $insert_id: `${++ids}`,
          time: at / 1000,
          token: to,
          distinct_id: user ?? who,
        },
      },
    ],
  ],
  posthog: ({ name, properties, at, to, who, user }) => [
    "https://us.i.posthog.com/e/",
    [
      {
        event: name,
        uuid: `${++ids}`,
        properties: { ...properties, $time: at / 1000, token: to, distinct_id: user ?? who },
      },
    ],
  ],
  snowplow: ({ name, properties, at, to, who, user }) => [
    "/com.snowplowanalytics.snowplow/tp2",
    {
      data: [
        {
          e: "ue",
          eid: `${++ids}`,
          dtm: `${at}`,
          aid: to,
          duid: who,
          uid: user,
          ue_pr: JSON.stringify({
            data: { schema: `iglu:a/${name}/jsonschema/1-0-0`, data: properties },
          }),
          co: JSON.stringify({
            data: [
              {
                schema: "iglu:com.snowplowanalytics.snowplow/client_session/jsonschema/1-0-2",
                data: { eventIndex: ids },
              },
            ],
          }),
        },
      ],
    },
  ],
};
const DEFAULTS = { name: "liked", properties: { n: 1 }, at: T, to: "secret-key", who: "cookie-1" };
const requestOf = (vendor, event) => VENDORS[vendor]({ ...DEFAULTS, ...event });
const sent = (vendor, event, more) => entry(...requestOf(vendor, event), more);
const ga4 = (...lines) => entry(hit("dl=https://shop.example/"), lines.join("\r\n"));
const check = (...entries) => checkWith(cli, undefined, har(...entries), "--audit");
const audit = (...entries) => check(...entries).found;
const long = (length) => "a".repeat(length);

describe.each(Object.keys(VENDORS))("%s", (vendor) => {
  test("an event twice within 50 ms is a duplicate, and nothing like it is", () => {
    const pairs = {
      twice: { at: T + 50 },
      later: { at: T + 51 },
      other_values: { properties: { n: 2 } },
      other_visitor: { who: "cookie-2" },
      other_destination: { to: "other-key" },
      video_heartbeat: {},
    };
    const retried = sent(vendor, { name: "retried" });
    const seconds = () => sent(vendor, { name: "coarse_clock", at: T - 123 });
    const entries = Object.entries(pairs).flatMap(([name, second]) => [
      sent(vendor, { name }),
      sent(vendor, { name, ...second }),
    ]);
    expect(audit(...entries, retried, retried, seconds(), seconds())).toEqual([
      "DuplicateEvent twice",
    ]);
  });

  test("a broken value and a placeholder for a user are found, and prose and null are not", () => {
    const properties = {
      a: "[object Object]",
      b: [{ c: "NaN" }],
      d: "Invalid Date",
      e: "undefined",
      f: "NaN bread",
      g: null,
    };
    expect(
      audit(
        sent(vendor, { properties, user: "undefined" }),
        sent(vendor, { name: "fine", user: null }),
      ),
    ).toEqual(["user_id", "a", "b[0].c", "d", "e"].map((place) => `BrokenValue liked ${place}`));
  });

  test("an event is not delivered only if each of its requests was refused", () => {
    const tries = (name, ...responses) => {
      const request = requestOf(vendor, { name });
      return responses.map((response) => entry(...request, { response }));
    };
    expect(
      audit(
        ...tries("refused", { status: 500 }, { status: 400 }),
        ...tries("blocked", { status: 0, _error: "net::ERR_BLOCKED_BY_CSP" }),
        ...tries("delivered", { status: 503 }, { status: 200 }),
        ...tries("unheard", { status: 503 }, { status: 0 }),
        ...tries("aborted", { status: -1, _failureText: "net::ERR_ABORTED" }),
      ),
    ).toEqual(["NotDelivered refused", "NotDelivered blocked"]);
  });
});

test("one action at every vendor is no duplicate", () => {
  expect(audit(...Object.keys(VENDORS).map((vendor) => sent(vendor)))).toEqual([]);
});

test("Snowplow events with a context that is not read are no duplicates", () => {
  const pixel = (id, more) =>
    entry(`/i?e=se&tv=js-0.13&se_ca=tab&se_ac=shown&duid=1&dtm=${T}&eid=${id}${more}`);
  expect(audit(pixel(1, '&co={"tab":1}'), pixel(2, '&co={"tab":2}'))).toEqual([]);
  expect(audit(pixel(1, ""), pixel(2, ""))).toEqual(["DuplicateEvent structured_event"]);
});

test("what a library replays as it starts, or may have made equal, is no duplicate", () => {
  const twice = (line) => ga4(`${line}&_et=900`, `${line}&_et=1`);
  expect(
    audit(
      ga4("en=page_view", "en=queued&_et=4", "en=queued&_et=1"),
      twice("en=invited&ep.to=(redacted)"),
      twice("en=later"),
    ),
  ).toEqual(["DuplicateEvent later"]);
});

test.each([
  ["segment", (body, n) => (body.context = { groupId: n })],
  ["segment", (body, n) => (body.integrations = { Mixpanel: n === 1 })],
  ["amplitude", (body, n) => (body.events[0].groups = { team: n })],
  ["posthog", (body, n) => (body[0].properties.$groups = { team: n })],
  ["posthog", (body, n) => (body[0].properties.utm_content = `banner${n}`)],
  ["mixpanel", (body) => (body[0].properties.text = "a".repeat(255))],
])(
  "%s's events that may differ beside their properties are no duplicates (%#)",
  (vendor, change) => {
    const changed = (n) => {
      const [url, body] = requestOf(vendor);
      change(body, n);
      return entry(url, body);
    };
    expect(audit(changed(1), changed(2))).toEqual([]);
    expect(audit(sent(vendor), sent(vendor))).toHaveLength(1);
  },
);

test("a resent request whose events have no id is a retry", () => {
  const [url, body] = requestOf("segment");
  const tried = (status) => entry(url, { ...body, messageId: undefined }, { response: { status } });
  expect(audit(tried(503), tried(200))).toEqual([]);
});

test("GA4's duplicates are told by its engagement time, and not without it", () => {
  const other = entry(hit("en=two_properties&_et=1").replace("G-1", "G-2"));
  expect(
    audit(
      ga4("en=twice&_et=900", "en=between&_et=2", "en=twice&_et=2"),
      ga4("en=same_ms&_et=900", "en=same_ms"),
      ga4("en=clicks&_et=900", "en=clicks&_et=120"),
      ga4("en=untimed", "en=untimed"),
      ga4("en=user_engagement&_et=9", "en=user_engagement&_et=9"),
      entry(hit("en=two_properties&_et=1")),
      other,
    ),
  ).toEqual(["DuplicateEvent twice", "DuplicateEvent same_ms"]);
});

test("a page viewed twice in a row in one load is a duplicate", () => {
  const view = (query, load = "1") =>
    entry(hit(`en=page_view&dl=https://shop.example/${query}`).replace("_p=1", `_p=${load}`));
  const result = check(view("a"), view("a&ep.extra=1"));
  expect([result.found, result.stderr]).toEqual([["DuplicateEvent page_view"], ""]);
  expect(
    audit(
      view("a"),
      view("b"),
      view("a"),
      view("a", "2"),
      view("a&dp=/step"),
      view("c&ep.step=1"),
      view("c&ep.step=2"),
      view("d&gcs=G100"),
      view("d&gcs=G111"),
    ),
  ).toEqual([]);

  const load = (at, pageref = "tab") =>
    entry("/a", undefined, { pageref, _resourceType: "document", startedDateTime: new Date(at) });
  const page = (at, pageref = "tab") =>
    sent(
      "posthog",
      { name: "$pageview", at, properties: { $current_url: "https://shop.example/a" } },
      { pageref },
    );
  expect(audit(load(T), page(T + 100), page(T + 3100))).toEqual(["DuplicateEvent $pageview"]);
  // A reload, after which the first view is sent late; a second tab; and a HAR without documents.
  expect(audit(load(T), load(T + 3000), page(T + 100), page(T + 3100))).toEqual([]);
  expect(audit(load(T), load(T + 1, "other"), page(T + 100), page(T + 3100, "other"))).toEqual([]);
  expect(audit(page(T + 100), page(T + 3100))).toEqual([]);
});

test("one transaction bought twice is a duplicate, in any page load, and its id is not shown", () => {
  const buy = (id, load) =>
    entry(hit(`en=purchase&ep.transaction_id=${id}&pr1=idA`).replace("_p=1", `_p=${load}`));
  const { found, stdout } = check(buy("T-71", 1), buy("T-72", 2), buy("T-71", 3));
  expect(found).toEqual(["DuplicateEvent purchase"]);
  expect(stdout).not.toContain("T-71");
});

test("GA4's limits hold at their edges, in characters", () => {
  const lines = (over) => [
    `en=${long(40 + over)}`,
    `en=a&ep.${long(40 + over)}=1&ep.text=${encodeURIComponent("😀".repeat(100 + over))}`,
    `en=b&cu=EUR&pr1=nm${long(200)}&${Array.from({ length: 25 + over }, (_, n) => `epn.p${n}=1`).join("&")}`,
    `en=page_view&dt=${long(300 + over)}&dr=${long(420 + over)}&dl=${long(1000 + over)}`,
    `en=c&up.${long(24 + over)}=1&up.plan=${long(36 + over)}`,
  ];
  expect(
    audit(ga4(...lines(0), "en=größe_購入&ep.कीमत=1", `en=click&ep.link_url=${long(500)}`)),
  ).toEqual([]);
  expect(audit(ga4(...lines(1), "en=add to cart&ep.1st=1&ep.ga_id=1"))).toEqual(
    [
      long(41),
      `a ${long(41)}`,
      "a text",
      "b",
      "page_view page_location",
      "page_view page_referrer",
      "page_view page_title",
      `c user_properties.${long(25)}`,
      "c user_properties.plan",
      "add to cart",
      "add to cart 1st",
      "add to cart ga_id",
    ].map((place) => `VendorLimit ${place}`),
  );
});

test("what is meant for a tagging server is not held to GA4's limits", () => {
  const forServer = "ep.user_data.email=&ep.user_data._tag_mode=CODE&ep.x-fb-event_id=1&up.=";
  expect(audit(ga4(`en=tagged&sst.ude=0&${forServer}&ep.1st=1`))).toEqual([
    "VendorLimit tagged 1st",
  ]);
  expect(audit(ga4("en=direct&ep.x-fb-event_id=1"))).toEqual(["VendorLimit direct x-fb-event_id"]);
});

test("each vendor has its own limits, and the message gives the limit", () => {
  const many = Object.fromEntries(Array.from({ length: 256 }, (_, n) => [`p${n}`, 1]));
  const cases = {
    text: [{ properties: { text: long(1025) } }, { amplitude: "1,024", mixpanel: "255" }],
    count: [{ properties: many }, { mixpanel: "255" }],
    short_id: [{ user: "1234" }, { amplitude: "under 5" }],
    allowed_id: [{ user: "1234", options: { min_id_length: 4 } }, {}],
    long_id: [{ user: long(201) }, { posthog: "200" }],
    large: [{ properties: { list: Array(20_000).fill(1) } }, { segment: "32,768" }],
  };
  for (const vendor of Object.keys(VENDORS)) {
    const { issues } = check(
      ...Object.entries(cases).map(([name, [event]]) => sent(vendor, { name, ...event })),
    );
    expect(issues).toMatchObject(
      Object.entries(cases)
        .filter(([, [, limits]]) => limits[vendor])
        .map(([eventName, [, limits]]) => ({
          code: "VendorLimit",
          eventName,
          message: expect.stringContaining(limits[vendor]),
        })),
    );
  }
  const events = Array.from({ length: 2001 }, () => ({ event_type: "flood" }));
  expect(audit(entry("/2/httpapi", { api_key: "k", events }))).toEqual(["VendorLimit flood ×2001"]);
});

test("GA4's ecommerce events must be whole, and no other event need be", () => {
  expect(
    audit(
      ga4(
        "en=purchase&epn.value=5",
        "en=add_to_cart&cu=eur&epn.value=5&pr1=idA&pr2=pr5",
        "en=refund&ep.transaction_id=1",
        "en=view_item&pr1=nmMug",
        "en=LCP&epn.value=5",
      ),
      sent("segment", { name: "purchase", properties: { value: 5 } }),
    ),
  ).toEqual(
    [
      "purchase currency",
      "purchase transaction_id",
      "purchase items",
      "add_to_cart currency",
      "add_to_cart items[1]",
    ].map((place) => `IncompleteEvent ${place}`),
  );
});

test("no message shows a value, or a key that is an address", () => {
  const { stdout, found } = check(
    sent("amplitude", {
      user: "k@x",
      properties: { "kim@shop.example": "NaN", note: "kim " + long(2000) },
    }),
  );
  expect(found).toHaveLength(4);
  expect(stdout).not.toMatch(/kim|k@x/);
});

const FAULTY = [
  sent("segment", { user: "null" }),
  sent("segment", { user: "null" }),
  sent("amplitude", { user: "12" }),
  ga4("en=view_item&_et=5", "en=view_item&_et=5"),
];

test("--no-audit switches it off, and a baseline's audit entries are not called gone", () => {
  expect(checkWith(cli, undefined, har(...FAULTY), "--no-audit")).toMatchObject({
    status: 0,
    found: [],
  });
  const run = (...flags) => cli.run(["check", "--baseline", "known.json", ...flags, "traffic"]);
  run("--audit", "--update-baseline");
  expect(run("--audit")).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("5 known issues."),
  });
  expect(run("--no-audit").stdout).toContain("0 known issues.");

  cli.env.GITHUB_STEP_SUMMARY = cli.path("summary.md");
  expect(cli.run(["check", "--audit", "traffic"]).status).toBe(1);
  expect(readFileSync(cli.path("summary.md"), "utf8")).toContain("| liked | DuplicateEvent |");
});

test("dev finds the same, and so does its recording, which holds no key or cookie", async () => {
  const server = await cli.dev("--audit", "--record", "run.ndjson");
  for (const { request } of FAULTY) {
    const { pathname, search } = new URL(request.url);
    await server.post(request.postData.text, pathname + search);
  }
  const { issues } = check(...FAULTY);
  expect(issues).toHaveLength(5);
  expect(await server.get("/api/issues")).toEqual(issues);
  const recording = readFileSync(cli.path("run.ndjson"), "utf8");
  expect(checkWith(cli, undefined, recording, "--audit").issues).toEqual(issues);
  expect(recording).not.toMatch(/secret-key|cookie-1/);
});

test("any event is a duplicate of itself, and of no event that differs", () => {
  const seed = 20;
  const values = fc.sample(
    fc.dictionary(fc.constantFrom("a", "b", "c"), fc.jsonValue({ maxDepth: 3 })),
    { seed, numRuns: 500 },
  );
  const events = values.flatMap((properties, n) => {
    const reordered = Object.fromEntries(Object.entries(properties).reverse());
    const at = T + n * 1000;
    return [
      { name: "equal", properties, at },
      { name: "equal", properties: reordered, at },
      { name: "differs", properties: { v: [properties, n] }, at },
      { name: "differs", properties: { v: [n, properties] }, at },
    ];
  });
  const { found } = checkWith(
    cli,
    undefined,
    ndjson(events.map((event) => requestOf("segment", event)[1])),
    "--audit",
  );
  expect(found.filter((each) => each.startsWith("Duplicate"))).toEqual([
    "DuplicateEvent equal ×500",
  ]);
});
