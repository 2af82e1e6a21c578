import { buildSelfDescribingEvent, buildStructEvent, newTracker } from "@snowplow/node-tracker";
import { useCli } from "../../helpers/cli";
import { summarise } from "../../helpers/plans";
import { expectOpenEvent, open, plan, users } from "../../helpers/snowplow";
import { eventually } from "../../helpers/wait";

const cli = useCli();
const start = () => cli.dev("--plan", cli.write("plan.json", plan));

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
