import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { splitHar } from "../../../tools/files/har/harSplitter";
import { expectOneLineError, ndjson, savedForms, useCli } from "../../helpers/cli";
import { object, summarise } from "../../helpers/plans";

const cli = useCli();

const SECRET = "s3cr3t";
const plan = { title: "Buy", ...object({ price: { type: "number" } }, ["price"]) };
const wrong = { price: "1" };
const json = JSON.stringify;

const segment = {
  type: "track",
  event: "Buy",
  properties: wrong,
  messageId: "1",
  writeKey: SECRET,
};
const identify = { type: "identify", userId: SECRET, traits: {} };
const amplitude = {
  event_type: "Buy",
  event_properties: { ...wrong, "[Amplitude] Page": "" },
  insert_id: "1",
};
const mixpanel = {
  event: "Buy",
  properties: { ...wrong, token: SECRET, mp_lib: "web", utm_source: "a", $insert_id: "1" },
};
const posthog = {
  event: "Buy",
  uuid: "1",
  properties: { ...wrong, token: SECRET, distinct_id: SECRET, $lib: "web" },
};
const snowplow = {
  e: "ue",
  eid: "1",
  ue_pr: json({ data: { schema: "iglu:a/Buy/jsonschema/1-0-0", data: wrong } }),
};
const form = (text) => `data=${encodeURIComponent(text)}`;
const base64 = (text) => Buffer.from(text).toString("base64");

/** Each holds the wrong event once, and most hold a retry of it or the library's own. */
const requests = [
  ["segment", "/v1/batch", json({ batch: [identify, segment, segment] })],
  ["segment", "/proxy/v1/t", json(segment)],
  [
    "amplitude",
    "/2/httpapi",
    json({ api_key: SECRET, events: [{ event_type: "session_start" }, amplitude, amplitude] }),
  ],
  [
    "mixpanel",
    "/track/",
    form(json([mixpanel, mixpanel, { ...mixpanel, event: "$mp_web_page_view" }])),
  ],
  ["mixpanel", "/track/", form(base64(json(mixpanel)))],
  [
    "posthog",
    "/e/",
    json({ api_key: SECRET, batch: [posthog, posthog, { ...posthog, event: "$pageview" }] }),
  ],
  ["ga4", `/g/collect?v=2&cid=${SECRET}`, "en=page_view\r\nen=Buy&ep.price=1&_et=5"],
  [
    "ga4",
    `/mp/collect?api_secret=${SECRET}`,
    json({ events: [{ name: "Buy", params: { ...wrong, session_id: 1 } }] }),
  ],
  ["snowplow", "/com.snowplowanalytics.snowplow/tp2", json({ data: [snowplow, snowplow] })],
];

const entry = (path, postData, more) => ({
  request: {
    method: "POST",
    url: `https://vendor.example${path}`,
    headers: [{ name: "Cookie", value: SECRET }],
    postData,
    ...more,
  },
  response: { content: { text: '{"request":{"url":"\\\\"}}]' } },
});
const har = (...entries) => json({ log: { version: "1.2", entries } }, null, 1);
const check = (...args) => cli.run(["check", "--plan", cli.write("plan.json", plan), ...args]);

function expectTheMistake(result, status = 1) {
  expect(result.stdout).toMatch(
    /^Buy\n {2}1× {2}TypeMismatch {2}"price".*\n +in .*\n\n1 issue in 1 event\./m,
  );
  expect(result.stdout + result.stderr).not.toContain(SECRET);
  expect(result.status).toBe(status);
}

describe.each(requests)("%s at %s", (source, path, text) => {
  test("is read from a HAR, and as a saved body", () => {
    expectTheMistake(
      check(cli.write("site.har", har(entry("/api/cart", { text: "{}" }), entry(path, { text })))),
    );
    expectTheMistake(check(cli.write("body", gzipSync(text))));
  });

  test("is taken by dev, and recorded without secrets", async () => {
    const server = await cli.dev("--record", "events.ndjson");
    expect((await server.post(gzipSync(text), path)).ok).toBe(true);
    const events = await server.get("/api/events");
    expect(events).toMatchObject([{ eventName: "Buy", source }]);
    expect(events[0].properties).toEqual(wrong);
    expect(json(events) + readFileSync(cli.path("events.ndjson")) + server.stdout).not.toContain(
      SECRET,
    );
    expectTheMistake(check("events.ndjson"));
  });
});

test.each([
  ["Segment", ndjson([identify, segment])],
  ["Amplitude", ndjson([amplitude])],
  ["Mixpanel", ndjson([mixpanel])],
  ["PostHog", ndjson([{ ...posthog, properties: json(posthog.properties) }])],
  ["Snowplow Micro", json([{ rawEvent: { parameters: snowplow }, event: {} }])],
  [
    "a dataLayer",
    json([
      { user: 1 },
      null,
      { event: "gtm.js" },
      { event: "Buy", ...wrong, "gtm.uniqueEventId": 3 },
    ]),
  ],
  [
    "gtag",
    json([
      { 0: "config", 1: "G-1" },
      { 0: "event", 1: "Buy", 2: wrong },
    ]),
  ],
])("reads an export of %s", (_, text) => expectTheMistake(check(cli.write("export", text))));

test("judges a library's own keys and events once the plan lists them", () => {
  const own = [{ title: "$pageview", required: ["utm_source", "$title"] }];
  const text = ndjson([{ ...mixpanel, event: "$pageview" }]);
  const { stdout } = cli.run(["check", "--json", "--plan", cli.write("own.json", own), "-"], text);
  expect(summarise(JSON.parse(stdout))).toEqual(["RequiredMissing $title"]);
});

test("reads GA4's items and booleans, and leaves out its copies", async () => {
  const items = {
    items: object({ item_id: { type: "string" }, price: { type: "number" }, size: { const: "L" } }),
  };
  const ga4Plan = {
    title: "buy",
    ...object({ gift: { type: "boolean" }, currency: {}, items }, ["gift", "items"]),
  };
  const path = "/g/collect?en=buy&cu=EUR&ep.gift=true&pr1=id1~pr9.5~k0size~v0M";
  const copy = entry(path, undefined, { url: `https://stats.g.doubleclick.net${path}` });
  const { stdout } = cli.run(
    ["check", "--json", "--plan", cli.write("p.json", ga4Plan), "-"],
    har(entry(path), copy),
  );
  expect(JSON.parse(stdout)).toMatchObject([{ propertyName: "items[0].size", count: 1 }]);
});

test("finds no issue in types that differ only between vendors", () => {
  expect(
    cli.run(["check", "-"], ndjson([segment, { ...amplitude, event_properties: { price: 1 } }]))
      .status,
  ).toBe(0);
});

describe("a HAR", () => {
  const good = entry("/v1/t", { text: json(segment) });
  const zipped = gzipSync(json(posthog));

  test.each([
    ...savedForms,
    ["gzip", gzipSync],
    ["a key of its own first", (text) => '{"_by":1,' + text.slice(1)],
  ])("is read with %s", (_, save) => expectTheMistake(check(cli.write("site", save(har(good))))));

  test.each([
    ["attached", { _file: "body.bin" }],
    ["in base64", { text: zipped.toString("base64"), encoding: "base64" }],
    ["as dev tools write it", { text: zipped.toString("latin1") }],
  ])("has its gzip read when %s", (_, postData) => {
    cli.write("body.bin", zipped);
    expectTheMistake(check(cli.write("site.har", har(entry("/e/", postData)))));
  });

  test.each([
    ["corrupted gzip", { text: zipped.toString() }, /entry 1: .*PostHog.*content: "attach"/],
    ["a body that was left out", { mimeType: "text/plain", text: "" }, /entry 1: .*not kept/],
    ["a body outside its folder", { _file: "../body.bin" }, /outside the HAR's folder/],
    ["a link out of its folder", { _file: "link" }, /outside the HAR's folder/],
    ["a body that inflates past 10 MB", { _file: "large.bin" }, /over 10 MB/],
  ])("with %s is bad input, and its other events are reported", (_, postData, pattern) => {
    mkdirSync(cli.path("run"));
    symlinkSync(cli.path(cli.write("body.bin", zipped)), cli.path("run/link"));
    cli.write("run/large.bin", gzipSync(Buffer.alloc(11e6, " ")));
    const result = check(cli.write("run/site.har", har(entry("/i/v0/e/", postData), good)));
    expectTheMistake(result, 2);
    expect(result.stderr).toMatch(pattern);
  });

  test("never passes on nothing", () => {
    const ownApi = entry("/api/batch", { text: json({ batch: [{ id: 1 }] }) });
    expectOneLineError(
      check(cli.write("site.har", har(ownApi))),
      /no analytics request among its 1 request/,
    );
    expectOneLineError(check(cli.write("site.har", har(good).slice(0, -20))), /cut off/);
    expectOneLineError(
      check(cli.write("site.har", gzipSync(har(good)).subarray(0, -9))),
      /gzip is cut off/,
    );
  });

  test("gives up its requests and statuses wherever its text is cut into pieces", () => {
    const record = fc.dictionary(
      fc.constantFrom("request", "log", "entries", 'a"\\'),
      fc.jsonValue({ maxDepth: 2 }),
    );
    fc.assert(
      fc.property(
        fc.array(fc.record({ response: record, request: record })),
        record,
        fc.integer({ min: 1, max: 9 }),
        (entries, pages, size) => {
          const text = json({ log: { pages: [pages], entries } });
          const found = [];
          const splitter = splitHar(
            (request) => found.push(request),
            (reason) => found.push(reason),
          );
          for (let at = 0; at < text.length; at += size) splitter.push(text.slice(at, at + size));
          splitter.end();
          const plain = (value) => (value && typeof value === "object" ? 0 : value);
          const kept = ({ request, response }) => ({
            response: Object.fromEntries(
              Object.entries(response).map(([key, value]) => [key, plain(value)]),
            ),
            request,
          });
          expect(found).toEqual(entries.map((entry) => json(kept(entry))));
        },
      ),
      { seed: 1 },
    );
  });
});
