import { readFileSync } from "node:fs";
import { request } from "node:http";
import { gzipSync } from "node:zlib";
import { expectOneLineError, ndjson, useCli } from "../../helpers/cli";
import { keys, keysFrom } from "../../helpers/keys";
import { avoEvent, iglu, object, orderCases, orderPlan, summarise } from "../../helpers/plans";
import { useSdk } from "../../helpers/sdk";
import { eventually } from "../../helpers/wait";
import wireEvents from "../../vectors/event.json";

const cli = useCli();
const { create } = useSdk(undefined, { env: "staging", apiKey: "s3cret-key", onViolation() {} });
const withPlan = (...args) => cli.dev("--plan", cli.write("plan.json", orderPlan), ...args);

async function send(options, name, properties) {
  const inspector = create(options);
  await inspector.trackSchemaFromEvent(name, properties);
  expect(await inspector.destroy()).toBe(true);
}

/** `fetch` does not let a caller choose these headers. */
const rawRequest = (url, options) =>
  new Promise((resolve, reject) =>
    request(url, options, (response) => resolve(response.resume()))
      .on("error", reject)
      .end(),
  );

test("the SDK's trackingPlan, dev and check report the same violations", async () => {
  const server = await withPlan("--private-key", "private.key", "--record", "record");
  const checked = (...args) =>
    JSON.parse(
      cli.run(["check", "--json", "--plan", "plan.json", "--private-key", "private.key", ...args])
        .stdout,
    );
  const fromPlan = (issues) => issues.filter(({ code }) => code !== "InconsistentType");
  const lines = (violations) =>
    [...new Set(violations.map(({ code, message }) => `${code} ${message}`))].sort();
  const bySdk = [];
  const options = {
    endpoint: server.url,
    trackingPlan: orderPlan,
    publicEncryptionKey: keys.publicKey,
    onViolation: (report) => void bySdk.push(...report.violations),
  };
  const events = [
    ...orderCases.map(([properties]) => ({ event: "Order", properties })),
    { event: "Unplanned" },
  ];
  for (const { event, properties } of events) await send(options, event, properties);

  const issues = await server.get("/api/issues");
  expect(new Set(bySdk.map(({ code }) => code)).size).toBe(13);
  expect(lines(fromPlan(issues))).toEqual(lines(bySdk));
  expect(checked("record")).toEqual(issues);
  expect(checked(cli.write("raw", ndjson(events)))).toEqual(issues);
});

test("without a key, it serves the plan as specs and reads value failures from the ids", async () => {
  const server = await withPlan();
  let found;
  const properties = {
    id: "1",
    total: "5",
    note: null,
    currency: "eur",
    items: [{ sku: "a", count: 0 }],
  };
  await send(
    { endpoint: server.url, onViolation: (report) => void (found = report.violations) },
    "Order",
    properties,
  );
  const expected = [
    "NotInAllowedValues currency",
    "RegexMismatch id",
    "TypeMismatch total",
    "ValueBelowMin items[0].count",
  ];
  expect(summarise(found)).toEqual(expected);
  expect(summarise(await server.get("/api/issues"))).toEqual(expected);
});

test("its specs cause no false violation", async () => {
  const schema = {
    properties: {
      a: { type: ["string", "integer"], pattern: "x" },
      b: { items: { type: ["string", "null"] }, type: "array" },
      c: { $ref: "#" },
    },
  };
  const server = await cli.dev("--plan", cli.write("plan", iglu("e", schema)));
  const onViolation = jest.fn();
  await send({ endpoint: server.url, onViolation }, "e", {
    a: 1,
    b: [null],
    c: { extra: 1 },
    extra: 1,
  });
  expect(onViolation).not.toHaveBeenCalled();
  expect(await server.get("/api/events")).toMatchObject([
    { validatedBranchId: "local", issues: [] },
  ]);
});

test("shows decrypted values, but records only ciphertexts, and never an API key", async () => {
  cli.write("record", '{"event":"earlier"}');
  const server = await cli.dev("--private-key", "private.key", "--record", "record");
  await send({ endpoint: server.url, publicEncryptionKey: keys.publicKey }, "A", {
    mail: "private",
  });
  const events = await server.get("/api/events");
  const record = readFileSync(cli.path("record"), "utf8");
  expect(events).toMatchObject([{ eventName: "A", values: { mail: "private" } }]);
  expect(record.trim().split("\n").map(JSON.parse)).toMatchObject([
    { event: "earlier" },
    { recordVersion: 3, eventName: "A" },
  ]);
  expect(record).not.toContain("private");
  expect(JSON.stringify([events, record, server.stdout])).not.toContain("s3cret-key");
});

test("warns once of a wrong private key, and keeps the events", async () => {
  const server = await cli.dev("--private-key", "private.key");
  await send({ endpoint: server.url, publicEncryptionKey: keysFrom("another").publicKey }, "A", {
    a: 1,
    b: 2,
  });
  await eventually(() => expect(server.stderr).toMatch(/^.*wrong key.*\n$/));
  expect(await server.get("/api/events")).toHaveLength(1);
});

test("prints a line for each event and each new issue, with control characters escaped", async () => {
  const server = await withPlan();
  await server.post(Array(2).fill({ eventName: "\u001b[2J", eventProperties: [] }));
  await eventually(() => expect(server.stdout.match(/✗ \\u001b\[2J/g)).toHaveLength(2));
  expect(server.stdout.match(/UnexpectedEvent/g)).toHaveLength(1);
});

test("keeps the newest 10,000 events until told to forget", async () => {
  const server = await withPlan();
  await server.post(
    Array.from({ length: 10_001 }, (_, n) => ({ eventName: `e${n}`, eventProperties: [] })),
  );
  const events = await server.get("/api/events");
  expect([events.length, events[0].eventName]).toEqual([10_000, "e1"]);
  await fetch(server.url + "/api/events", { method: "DELETE" });
  expect([await server.get("/api/events"), await server.get("/api/issues")]).toEqual([[], []]);
});

test("reloads the plan, and keeps the last good one if it breaks", async () => {
  const server = await withPlan();
  const spec = () => server.get("/trackingPlan/eventSpec?eventName=New");
  const before = await spec();
  expect(before.events).toEqual([]);
  cli.write("plan.json", { events: [avoEvent("New", object({ a: {} }))] });
  await eventually(async () => expect((await spec()).events).toHaveLength(1));
  expect((await spec()).metadata.branchId).not.toBe(before.metadata.branchId);

  cli.write("plan.json", "{\n oops");
  await eventually(() => expect(server.stderr).toMatch(/plan.json:2: .* last good plan/));
  expect((await spec()).events).toHaveLength(1);
});

test("refuses to start, in one line, with a port in use or bad options", async () => {
  const { port } = new URL((await cli.dev()).url);
  expectOneLineError(cli.run(["dev", "--port", port]), `${port}: the port is already in use`);
  expectOneLineError(cli.run(["dev", "--port", "http"]), "--port");
  expectOneLineError(cli.run(["dev", "--plan", cli.write("plan", "{")]), "plan:1: invalid JSON");
  expectOneLineError(cli.run(["dev", "--record", "no/such/file"]), "no/such/file");
});

test("answers bad bodies with their cause, and carries on", async () => {
  const server = await cli.dev();
  const gzip = { "Content-Encoding": "gzip" };
  const huge = Buffer.alloc(11e6, " ");
  const deep = `[{"eventName":"A","eventProperties":[{"propertyName":"a","propertyType":"list","children":${"[".repeat(1e5)}${"]".repeat(1e5)}}]}]`;
  for (const [body, headers, status, cause] of [
    [huge, {}, 413, "10 MB"],
    [gzipSync(huge), gzip, 413, "10 MB"],
    ["[]", gzip, 400, "gzip"],
    ["[{", {}, 400, "not JSON"],
    ["{}", {}, 400, "array"],
    ["[{}]", {}, 400, "needs a name"],
    [deep, {}, 400, "levels deep"],
  ]) {
    const response = await server.post(body, undefined, headers);
    expect([response.status, (await response.json()).error]).toEqual([
      status,
      expect.stringContaining(cause),
    ]);
  }
  const response = await server.post([wireEvents[0], 7, { type: "sessionStarted" }, wireEvents[1]]);
  expect(await response.json()).toEqual({
    samplingRate: 1,
    skipped: [expect.stringContaining("item 2")],
  });
  expect(await server.get("/api/events")).toHaveLength(2);
});

test("lets other origins send, but not read", async () => {
  const { url } = await cli.dev();
  const origin = "https://shop.example";
  expect(url).toContain("//127.0.0.1:");
  const preflight = await rawRequest(url + "/com.snowplowanalytics.snowplow/tp2", {
    method: "OPTIONS",
    headers: { origin, "access-control-request-headers": "content-type,sp-anonymous" },
  });
  expect(preflight.headers).toMatchObject({
    "access-control-allow-origin": origin,
    "access-control-allow-credentials": "true",
    "access-control-allow-headers": "content-type,sp-anonymous",
  });

  for (const path of ["/", "/api/events", "/api/issues", "/page/overview"]) {
    for (const [headers, status] of [
      [{ origin: url }, 200],
      [{ origin }, 403],
      [{ origin: "null" }, 403],
      [{ origin: "http://127.0.0.1:1" }, 403],
      [{ host: "rebound.example" }, 403],
    ]) {
      const response = await rawRequest(url + path, { headers });
      expect([path, headers, response.statusCode]).toEqual([path, headers, status]);
      expect(Object.keys(response.headers).join()).not.toContain("access-control");
    }
  }
});

test("prints automatic events, and lists them in /api/events only when asked", async () => {
  const server = await cli.dev();
  await server.post("en=page_view\nen=buy&_ee=1", "/g/collect?v=2&tid=G-1");
  expect(await server.get("/api/events")).toMatchObject([{ eventName: "buy", id: 2 }]);
  expect(await server.get("/api/events?automatic=true")).toMatchObject([
    { eventName: "page_view", isAutomatic: true },
    { eventName: "buy", id: 2 },
  ]);
  await eventually(() => expect(server.stdout).toMatch(/· page_view \(automatic\)\n.*✓ buy\n/));
});
