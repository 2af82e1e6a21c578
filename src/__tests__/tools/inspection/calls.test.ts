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
  test("are validated and drafted only with --calls", () => {
    const [right, wrong] = [3, "three"].map((seats) => har(identify({ seats })));
    expect(checkWith(cli, PLAN, right, "--calls", "--require-all").status).toBe(0);
    expect(checkWith(cli, PLAN, wrong, "--calls").found).toEqual(["TypeMismatch identify seats"]);
    expect(checkWith(cli, PLAN, wrong).found).toEqual([]);
    const drafted = cli.run(["draft", "--calls", cli.write("site.har", right)]);
    expect(JSON.parse(drafted.stdout)).toMatchObject([PLAN]);
  });
});

test("Segment's rules for calls apply with --calls, and get one warning without it", () => {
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
  expect(checkWith(cli, { rules }, traffic, "--calls")).toMatchObject({
    found: ["TypeMismatch identify seats", "RequiredMissing page seats"],
    stderr: expect.stringMatching(/^.*no rules for "group".*\n$/),
  });
  expect(checkWith(cli, { rules }, traffic)).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/^.*only with --calls.*\n$/),
  });
});

test("a planned call that arrived is not missing, with or without --calls", () => {
  const plan = ["buy", "page", "identify", "group"].map((title) => ({ title }));
  const traffic = har(
    ...[{ type: "track", event: "buy" }, { type: "page" }, { type: "identify" }].map(segment),
  );
  for (const flags of [[], ["--calls"]]) {
    const { found } = checkWith(cli, plan, traffic, "--require-all", ...flags);
    expect(found).toEqual(["MissingEvent group"]);
  }
});

test("an address among traits is no leak, and a recording has traits only with --calls", async () => {
  const body = { type: "identify", anonymousId: "a", traits: { seats: "kim@shop.example" } };
  for (const [name, ...flags] of [["with", "--calls"], ["without"]]) {
    const server = await cli.dev("--record", name, ...flags);
    await server.post(body, "/v1/i");
  }
  const check = (name) =>
    cli.run(["check", "--calls", "--personal-data", "--plan", cli.write("plan.json", PLAN), name]);
  expect(check("with").stdout).toMatch(/TypeMismatch[^]*\n1 issue in 1 event/);
  expect(check("without").stderr).toMatch(/recorded without --calls/);
});
