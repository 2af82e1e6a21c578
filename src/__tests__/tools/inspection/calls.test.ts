import { useCli } from "../../helpers/cli";
import { checkWith, entry, har, hit } from "../../helpers/traffic";

const cli = useCli();

const segment = (message) => entry("https://api.segment.io/v1/t", { anonymousId: "a", ...message });
const amplitude = (event) => entry("/2/httpapi", { api_key: "k", events: [event] });
const IDENTIFY = {
  Segment: (traits) => segment({ type: "identify", traits }),
  RudderStack: (traits) => segment({ type: "identify", context: { traits } }),
  Amplitude: ($set) =>
    amplitude({
      event_type: "$identify",
      user_properties: { $set, $setOnce: { initial_utm_source: "EMPTY" } },
    }),
  Mixpanel: (traits) =>
    entry("https://api-js.mixpanel.com/engage/", [
      { $token: "t", $distinct_id: "1", $set: { ...traits, $os: "Linux" } },
    ]),
  PostHog: ($set) =>
    entry("/i/v0/e/", { event: "$identify", uuid: "1", properties: { distinct_id: "1" }, $set }),
  GA4: ({ seats }) => entry(hit(`en=page_view&up${seats.trim ? "" : "n"}.seats=${seats}`)),
};
const traits = { type: "object", properties: { seats: { type: "number" } } };
const PLAN = { title: "identify", ...traits, required: ["seats"], additionalProperties: false };

describe.each(Object.entries(IDENTIFY))("%s's user properties", (_, identify) => {
  test("are validated and drafted", () => {
    const [right, wrong] = [3, "three"].map((seats) => har(identify({ seats })));
    expect(checkWith(cli, PLAN, right, "--require-all").status).toBe(0);
    expect(checkWith(cli, PLAN, wrong).found).toEqual(["TypeMismatch identify seats"]);
    expect(checkWith(cli, PLAN, wrong, "--no-calls").found).toEqual([]);
    const drafted = cli.run(["draft", cli.write("site.har", right)]);
    expect(JSON.parse(drafted.stdout)).toMatchObject([PLAN]);
  });
});

test("Segment's rules for calls apply, and a call without rules passes a strict run", () => {
  const message = (part) => ({ properties: { context: {}, traits: {}, properties: {}, ...part } });
  const rules = [
    { type: "TRACK", key: "buy", jsonSchema: message({}) },
    { type: "IDENTIFY", jsonSchema: message({ traits }) },
    { type: "PAGE", jsonSchema: message({ properties: { ...traits, required: ["seats"] } }) },
    { type: "GROUP", jsonSchema: message({}) },
  ];
  const traffic = har(
    segment({ type: "track", event: "buy" }),
    IDENTIFY.Segment({ seats: "3" }),
    segment({ type: "page", properties: { path: "/", title: "Shop" } }),
    segment({ type: "group", traits: { size: 1 } }),
  );
  expect(checkWith(cli, { rules }, traffic, "--strict")).toMatchObject({
    found: ["TypeMismatch identify seats", "RequiredMissing page seats"],
    status: 1,
    stderr: "",
  });
  expect(checkWith(cli, { rules }, traffic, "--no-calls")).toMatchObject({ status: 0, stderr: "" });
});

test("a planned call that arrived is not missing, even if calls are switched off", () => {
  const plan = ["buy", "page", "identify", "group"].map((title) => ({ title }));
  const traffic = har(
    ...[{ type: "track", event: "buy" }, { type: "page" }, { type: "identify" }].map(segment),
  );
  for (const flags of [[], ["--no-calls"]]) {
    const { found } = checkWith(cli, plan, traffic, "--require-all", ...flags);
    expect(found).toEqual(["MissingEvent group"]);
  }
});

test("an address among traits is no leak, and a recording has traits even if calls were off", async () => {
  const server = await cli.dev("--record", "run.ndjson", "--no-calls");
  const traits = { seats: "kim@shop.example" };
  await server.post({ type: "identify", anonymousId: "a", traits }, "/v1/i");
  const { stdout } = cli.run(["check", "--plan", cli.write("plan.json", PLAN), "run.ndjson"]);
  expect(stdout).toMatch(/TypeMismatch[^]*\n1 issue in 1 event/);
});
