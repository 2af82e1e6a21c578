import { gzipSync } from "node:zlib";
import { expectOneLineError, useCli } from "../../helpers/cli";
import { object } from "../../helpers/plans";
import { checkWith, entry, har, harBy, hit } from "../../helpers/traffic";

const cli = useCli();
const json = JSON.stringify;
const plan = { title: "buy", ...object({ price: { type: "number" } }, ["price"]) };
const check = (text, ...flags) => checkWith(cli, plan, text, ...flags);
const MISTAKE = "TypeMismatch buy price";

const properties = { price: "1" };
const segment = { type: "track", event: "buy", properties, anonymousId: "a" };
const mixpanel = (more) => ({
  event: "buy",
  properties: { ...properties, token: "t", mp_lib: "web", ...more },
});
const amplitude = (more) => ({ event_type: "buy", event_properties: properties, ...more });
const snowplow = {
  e: "ue",
  tv: "js-4",
  ue_pr: json({ data: { schema: "iglu:a/buy/jsonschema/1-0-0", data: properties } }),
};
const base64 = (value) => encodeURIComponent(Buffer.from(json(value)).toString("base64"));
const good = entry("/v1/t", { ...segment, properties: { price: 1 } });

describe.each([
  ["GA4's gateway", hit("en=buy&ep.price=1", "/m7x2/ag/g/c"), ""],
  ["GA4 at any path", hit("", "/x"), "en=buy&ep.price=1"],
  ["GA4 from a server", "/x", { client_id: "1", events: [{ name: "buy", params: properties }] }],
  ["Mixpanel's own route", "/m1/", `data=${base64([mixpanel()])}`],
  [
    "Mixpanel's NDJSON",
    "/import",
    `${json(mixpanel())}\n${json({ ...mixpanel(), event: "$x" })}\n`,
  ],
  ["Segment at any path", "/x", segment],
  ["Segment's import", "/v1/import", { batch: [segment] }],
  ["Segment's pixel", `/v1/pixel/track?data=${base64({ event: "buy", properties, userId: "u" })}`],
  ["Segment's plain pixel", "/v1/pixel/track?writeKey=k&userId=u&event=buy&properties.price=1"],
  ["Amplitude at any path", "/x", { api_key: "k", events: [amplitude()] }],
  ["amplitude-js", "/", `checksum=1&client=k&e=${encodeURIComponent(json([amplitude()]))}&v=2`],
  ["PostHog at any path", "/x", [{ event: "buy", properties: { ...properties, $lib: "web" } }]],
  ["Snowplow at any path", "/x", { data: [snowplow] }],
  ["Snowplow with an old context", `/x?${new URLSearchParams(snowplow)}&cx=${base64({ a: 1 })}`],
])("%s", (_, url, body) => {
  test("is read from a HAR, and by dev", async () => {
    const { request } = entry(url, body);
    expect(check(har({ request }))).toMatchObject({ found: [MISTAKE], stderr: "", status: 1 });
    const server = await cli.dev();
    const sent = { method: request.method, body: request.postData?.text };
    expect((await fetch(request.url.replace("https://shop.example", server.url), sent)).ok).toBe(
      true,
    );
    expect(await server.get("/api/events")).toMatchObject([{ eventName: "buy", properties }]);
  });
});

test("leaves the app's own requests alone", () => {
  const own = [
    entry("/api/v1/page", { type: "page" }),
    entry("/api/v1/group", { type: "group", userId: 5 }),
    entry("/api/batch", []),
    entry("/api/batch", { batch: [], events: [] }),
    entry("/api/capture", { event: "paid", token: "t" }),
    entry("/api/calendar", { client_id: 1, events: [{ name: "Lunch" }] }),
    entry("/api/audit", { events: [{ event_type: "login" }] }),
    entry("/api/chat", { type: "group", messageId: "1" }),
    entry("/api/log", 'saw "anonymousId" in {'),
    entry("/shop/list?e=ad"),
    entry("/logo.png", undefined, { request: { method: null } }),
  ];
  expectOneLineError(check(har(...own)), /no analytics request among its 11 requests/);
});

describe("a request whose body was not kept", () => {
  test("gets one warning where only its path is like a vendor's", () => {
    const paths = ["/gql/batch", "/v2/track", "/api/contacts/import", "/v1/t"];
    const { status, stderr } = check(
      har(good, ...[...paths, "/api/cart"].map((path) => entry(path, null))),
    );
    expect(status).toBe(0);
    expect(stderr).toMatch(/^avo-inspector: warning: .*\n$/);
    expect(stderr.match(/(?<=shop.example)[\w/]+/g)).toEqual(paths);
  });

  test.each([
    ["https://api.segment.io/v1/t", "Segment"],
    ["https://api.amplitude.com/", "Amplitude"],
    ["https://api-js.mixpanel.com/track/", "Mixpanel"],
    ["/m1/?verbose=1&ip=1&_=17", "Mixpanel"],
    ["/ph/e/?ip=0&_=17&ver=1.2", "PostHog"],
    [hit("", "/x"), "GA4"],
    [hit("en=buy"), "GA4"],
    ["/com.snowplowanalytics.snowplow/tp2", "Snowplow"],
  ])("fails the run at %s", (url, vendor) => {
    const { status, stderr } = check(har(good, entry(url, null)));
    expect([status, stderr]).toEqual([
      2,
      expect.stringContaining(`entry 2: a request to ${vendor}`),
    ]);
  });

  test("is taken as empty if GA4's event is in the URL, and only a type of content is stated", () => {
    const request = { method: "POST", headers: [{ name: "Content-Type", value: "text/plain" }] };
    const sent = entry(hit("en=buy&_ee=1&epn.price=1"), undefined, { request });
    expect(check(har(sent), "--strict")).toMatchObject({ status: 0, stderr: "" });
  });

  test("is no fault where it holds no events, or its forwarded twin was read", () => {
    const [url, ga4] = ["https://api.segment.io/v1/t", hit("")];
    const entries = [
      entry("https://api-js.mixpanel.com/engage/?verbose=1&ip=1&_=17", null),
      entry("https://api.segment.io/v1/m", null),
      entry(url, null, { response: { _fetchedViaServiceWorker: true } }),
      entry(url, segment),
      entry(ga4, "en=buy&epn.price=1"),
      entry(ga4, null),
    ];
    expect(check(har(...entries))).toMatchObject({ status: 1, stderr: "" });
    expect(check(har(...entries, entry(url, null))).status).toBe(2);
  });

  const corrupted = entry("/e/", gzipSync("{}").toString());
  const attached = entry("/api", "", { request: { postData: { _file: "a" } } });
  const lost = entry("https://api.segment.io/v1/t", null);
  test.each([
    ["Playwright", [corrupted], true],
    ["Playwright", [lost, attached], false],
    ["Playwright", [lost], false],
    ["WebInspector", [corrupted], false],
    ["mitmproxy", [lost], false],
  ])("gets advice that fits %s, case %#", (creator, entries, advisesAttach) => {
    const { status, stderr } = check(harBy(creator, entries));
    expect([status, stderr.includes('"attach"')]).toEqual([2, advisesAttach]);
  });
});

test("--ignore-host skips a host and its subdomains", () => {
  const hosts = ["ads.example", "a.ads.example:8443", "notads.example"];
  const text = har(
    ...hosts.map((host) => entry(`https://${host}/x`, segment)),
    entry("https://api.segment.io/v1/t", null),
  );
  const flags = ["--ignore-host", "ADS.example", "--ignore-host", "segment.io"];
  expect(check(text, ...flags)).toMatchObject({ found: [MISTAKE], status: 1 });
  expectOneLineError(check(text, "--ignore-host", "a.example/b"), /looks like ads.example.com/);
});

test("checks the events of a refused request, and counts those that never arrived", () => {
  const send = (messageId, response) => entry("/v1/t", { ...segment, messageId }, { response });
  const { found } = check(
    har(
      send("1", { status: 400 }),
      send("2", { status: 0, _error: "net::ERR_BLOCKED_BY_CSP" }),
      ...[503, 200].map((status) => send("3", { status })),
      ...[200, 400].map((status) => send("4", { status })),
      send("5", { status: 0 }),
    ),
  );
  expect(found).toEqual([`${MISTAKE} ×5`, "NotDelivered buy ×2"]);
});

describe("a retry", () => {
  const ga4 = ({ tid, cid, _p, _s }) =>
    entry(`/x?v=2&tid=G-${tid}&cid=${cid}&_p=${_p}&_s=${_s}`, "en=buy&ep.price=1");
  test.each([
    ["GA4", { tid: 1, cid: 1, _p: 1, _s: 1 }, ga4],
    [
      "Mixpanel",
      { $insert_id: 1, distinct_id: 1, time: 1 },
      (parts) => entry("/track", mixpanel(parts)),
    ],
    [
      "Amplitude",
      { insert_id: 1, device_id: 1 },
      (parts) => entry("/2/httpapi", { events: [amplitude(parts)] }),
    ],
    ["Segment", { messageId: 1 }, (parts) => entry("/v1/t", { ...segment, ...parts })],
  ])("to %s repeats every part of its key", (_, parts, send) => {
    const others = Object.keys(parts).map((key) => send({ ...parts, [key]: 2 }));
    const { found } = check(har(send(parts), send(parts), ...others));
    expect(found).toEqual([`${MISTAKE} ×${others.length + 1}`]);
  });

  test("has the same name", () => {
    const sent = ["buy", "sell"].map((event) =>
      entry("/track", { ...mixpanel({ $insert_id: 1 }), event }),
    );
    expect(check(har(...sent)).found).toEqual([MISTAKE, "UnexpectedEvent sell"]);
  });
});

test.each([
  ["mitmproxy", "KÃ¶ln", "Köln"],
  ["mitmproxy", "Köln", "Köln"],
  ["WebInspector", "KÃ¶ln", "KÃ¶ln"],
])("reads %s's %s as %s", (creator, written, meant) => {
  const text = harBy(creator, [entry("/v1/t", { ...segment, properties: { city: written } })]);
  expect(
    checkWith(cli, { title: "buy", properties: { city: { const: meant } } }, text).status,
  ).toBe(0);
});

test("tells the app's properties from the library's, in a Mixpanel page view that the app has named", () => {
  const view = mixpanel({
    price: 1,
    current_plan: "pro",
    current_page_title: "Mugs",
    current_domain: "shop.example",
    current_url_path: "/mugs",
    current_url_protocol: "https:",
    current_url_search: "?page=2",
  });
  const closed = { ...plan, additionalProperties: false };
  expect(checkWith(cli, closed, har(entry("/track/", view))).found).toEqual([
    "UnexpectedProperty buy current_plan",
  ]);
});

test("says which events it left out, where there are no others", () => {
  const text = har(entry(hit(""), "en=page_view&_ee=1\nen=scroll\nen=scroll"));
  const note = /These were skipped: GA4's page_view \(1×\), GA4's scroll \(2×\)/;
  expectOneLineError(check(text), note);
  expectOneLineError(cli.run(["draft", "traffic"]), note);
});
