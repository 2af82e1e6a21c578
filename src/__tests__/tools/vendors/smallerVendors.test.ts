import { deflateSync } from "node:zlib";
import { useCli } from "../../helpers/cli";
import { checkWith, entry, har } from "../../helpers/traffic";

const cli = useCli();
const url = "https://shop.example/";
const data = { total: "9" };
const plan = { title: "buy", properties: { total: { type: "number" } } };
const rum = (fields) => JSON.stringify({ _dd: {}, date: 1, view: { id: "v", url }, ...fields });
const RUM = [
  rum({ type: "view" }),
  rum({ type: "resource" }),
  rum({ type: "action", action: { type: "click", target: { name: "Buy" } } }),
  rum({ type: "action", action: { type: "custom", target: { name: "buy" } }, context: data }),
].join("\n");

/** Each has its default path, an automatic event, and an event of the app. */
const BODIES = {
  vercel: [
    "/_vercel/insights/event",
    { o: url, sdkn: "@vercel/analytics/next" },
    { o: url, sdkn: "@vercel/analytics/next", en: "buy", ed: data },
  ],
  plausible: [
    "/api/event",
    { n: "pageview", u: url, d: "shop.example" },
    { n: "buy", u: url, d: "shop.example", p: JSON.stringify(data) },
  ],
  umami: [
    "/api/send",
    { type: "event", payload: { website: "w", hostname: "shop.example", url: "/" } },
    { type: "event", payload: { website: "w", hostname: "shop.example", name: "buy", data } },
  ],
  datadog: ["/api/v2/rum", RUM],
};

describe.each(Object.entries(BODIES))("%s", (source, [path, ...bodies]) => {
  test.each([path, "/own/proxy"])("is read from a HAR at %s", (at) => {
    const { found, stderr } = checkWith(cli, plan, har(...bodies.map((body) => entry(at, body))));
    expect([found, stderr]).toEqual([["TypeMismatch buy total"], ""]);
  });

  test("is read by dev", async () => {
    const server = await cli.dev();
    for (const body of bodies) expect((await server.post(body, path)).ok).toBe(true);
    expect(await server.get("/api/events")).toMatchObject([{ eventName: "buy", source }]);
  });
});

test("reads a request that Datadog's library has compressed", () => {
  const postData = { text: deflateSync(RUM).toString("base64"), encoding: "base64" };
  const sent = entry("https://browser-intake-datadoghq.eu/api/v2/rum", "", {
    request: { postData },
  });
  expect(checkWith(cli, plan, har(sent)).found).toEqual(["TypeMismatch buy total"]);
});

test("names the trackers that it does not read, and leaves the app's own API alone", () => {
  const headers = [{ name: "Referer", value: url }];
  const sent = [
    entry("/api/event", { name: "opened", url, domain: "shop.example" }),
    entry("/api/send", { type: "event", payload: { text: "Hello" } }),
    entry("https://e.clarity.ms/collect", null),
    entry("https://counter.yadro.ru/hit?t=1", undefined, {
      request: { headers },
      _resourceType: "image",
    }),
    entry("https://graph.microsoft.com/v1.0/me?a=1", undefined, { request: { headers } }),
  ];
  const { status, stderr } = checkWith(cli, null, har(...sent));
  expect([status, stderr]).toEqual([2, expect.stringContaining("hits to Clarity, LiveInternet,")]);
});
