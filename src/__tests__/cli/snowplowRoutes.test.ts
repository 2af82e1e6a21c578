import { buildSelfDescribingEvent, buildStructEvent, newTracker } from "@snowplow/node-tracker";
import { useCli } from "../helpers/cli";
import { bundle, describeInChromium, useBrowser } from "../helpers/chromium";
import { iglu, object, summarise } from "../helpers/plans";
import { eventually } from "../helpers/wait";

const cli = useCli();

const $entities = {
  properties: { user: { type: "array", minItems: 1, maxItems: 1 } },
  required: ["user"],
};
const plan = {
  eventSchemas: [
    iglu(
      "email_open",
      object({ subject: { type: "string", maxLength: 3 }, $entities }, ["$entities"]),
    ),
  ],
  contextSchemas: [iglu("user", object({ id: { type: "integer" } }))],
};
const open = { schema: "iglu:com.acme/email_open/jsonschema/1-0-0", data: { subject: "größe 😀" } };
const users = [1, "2"].map((id) => ({
  schema: "iglu:com.acme/user/jsonschema/1-0-0",
  data: { id },
}));
const start = () => cli.dev("--plan", cli.write("plan.json", plan));

async function expectOpenEvent(server) {
  await eventually(async () => expect(await server.get("/api/events")).toHaveLength(1));
  const [event] = await server.get("/api/events");
  expect(event).toMatchObject({
    eventName: "email_open",
    properties: { ...open.data, $entities: { user: [{ id: 1 }, { id: "2" }] } },
  });
  expect(summarise(event.issues)).toEqual([
    "InconsistentType $entities.user[].id",
    "TooLong subject",
    "TooManyItems $entities.user",
    "TypeMismatch $entities.user[1].id",
  ]);
}

function nodeTracker({ url }, encodeBase64, eventMethod) {
  return newTracker(
    { namespace: "n", appId: "a", encodeBase64 },
    {
      endpoint: "127.0.0.1",
      protocol: "http",
      port: new URL(url).port,
      eventMethod,
      bufferSize: 1,
    },
  );
}

test.each([
  [true, "post"],
  [false, "get"],
])("validates the Node tracker's events, with base64 %p, by %s", async (base64, method) => {
  const server = await start();
  nodeTracker(server, base64, method).track(buildSelfDescribingEvent({ event: open }), users);
  await expectOpenEvent(server);
});

test("reports an entity that the plan requires", async () => {
  const server = await start();
  nodeTracker(server).track(buildSelfDescribingEvent({ event: { ...open, data: {} } }), [
    { ...users[0], schema: "iglu:a/other/jsonschema/1-0-0" },
  ]);
  await eventually(async () =>
    expect(summarise(await server.get("/api/issues"))).toEqual(["RequiredMissing $entities.user"]),
  );
});

test("keeps the good payloads of a batch, and names the bad", async () => {
  const server = await cli.dev();
  const good = buildStructEvent({ category: "c", action: "a", value: 0 }).build();
  const data = [{ e: "ue", ue_px: "!" }, good, { e: "tr" }];
  const { skipped } = await (
    await server.post({ data }, "/com.snowplowanalytics.snowplow/tp2")
  ).json();
  expect(skipped).toEqual([
    expect.stringContaining("ue_px"),
    expect.stringContaining('"e" must be'),
  ]);
  expect(await server.get("/api/events")).toMatchObject([
    { eventName: "structured_event", properties: { category: "c", action: "a", value: 0 } },
  ]);
  expect((await fetch(server.url + "/i?e=ue&ue_pr={}")).status).toBe(400);
});

test("records a click, and shows its target as text without redirecting", async () => {
  const server = await cli.dev();
  const uri = "https://shop.example/<script>";
  const response = await fetch(`${server.url}/r/tp2?u=${encodeURIComponent(uri)}`, {
    redirect: "manual",
  });
  expect([response.status, response.headers.get("content-type"), await response.text()]).toEqual([
    200,
    "text/plain; charset=utf-8",
    expect.stringContaining(uri),
  ]);
  await fetch(`${server.url}/r/tp2?e=pv&u=${encodeURIComponent(uri)}`, { redirect: "manual" });
  expect(await server.get("/api/events")).toMatchObject([
    { eventName: "uri_redirect", properties: { uri } },
    { eventName: "page_view", properties: { $entities: { uri_redirect: [{ uri }] } } },
  ]);
});

describeInChromium("from a page on another origin", () => {
  const site = useBrowser();

  test("validates the browser tracker's events", async () => {
    const server = await start();
    const page = await site.open("/", site.url.replace("127.0.0.1", "localhost"));
    await page.addScriptTag({
      content: bundle('self.snowplow = require("@snowplow/browser-tracker")'),
    });
    await page.evaluate(
      ([url, event, context]) => {
        self.snowplow.newTracker("t", url, { credentials: "include" });
        self.snowplow.trackSelfDescribingEvent({ event, context });
      },
      [server.url, open, users],
    );
    await expectOpenEvent(server);
  });

  test("validates an email's pixel", async () => {
    const server = await start();
    const wrap = (data) => JSON.stringify({ schema: "iglu:x", data });
    site.files["/"] =
      `<img src="${server.url}/i?${new URLSearchParams({ e: "ue", ue_pr: wrap(open), co: wrap(users) })}">`;
    const page = await site.open();
    expect(await page.evaluate(() => document.images[0].naturalWidth)).toBe(1);
    await expectOpenEvent(server);
  });
});
