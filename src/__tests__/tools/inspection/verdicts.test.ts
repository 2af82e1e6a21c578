import { createCipheriv, createECDH, createHash } from "node:crypto";
import { ndjson, useCli } from "../../helpers/cli";
import { keys } from "../../helpers/keys";
import { avoEvent, iglu, object, summarise } from "../../helpers/plans";

const cli = useCli();

function issuesOf(plan, items, ...flags) {
  const planFlags = plan ? ["--plan", cli.write("plan.json", plan)] : [];
  const { stdout, stderr } = cli.run(
    ["check", "--json", ...planFlags, ...flags, "-"],
    ndjson(items),
  );
  expect(stderr).toBe("");
  return JSON.parse(stdout);
}
const raw = (event, properties) => ({ event, properties });

describe("one mistake is one issue", () => {
  test("where the plan covers a property, it alone decides", () => {
    const plan = [
      { title: "a", properties: { id: { type: ["string", "integer"] } } },
      { title: "b", properties: { id: { type: "integer" } } },
    ];
    expect(
      issuesOf(plan, [raw("a", { id: "x" }), raw("a", { id: 1 }), raw("b", { id: 1 })]),
    ).toEqual([]);
  });

  test("for a price as text, and for a wrong item at three places", () => {
    const own = object({
      price: { type: "number" },
      items: { items: object({ n: { type: "integer" } }) },
    });
    const items = [{ n: "1" }, { n: 1 }, { n: "1" }, { n: "1" }];
    const events = [
      raw("a", { price: 1 }),
      raw("b", { price: 1 }),
      raw("b", { price: "1", items }),
    ];
    expect(
      issuesOf(
        [
          { title: "a", ...own },
          { title: "b", ...own },
        ],
        events,
      ),
    ).toMatchObject([
      { code: "TypeMismatch", propertyName: "price", count: 1 },
      { code: "TypeMismatch", propertyName: "items[].n", count: 1 },
    ]);
  });
});

describe("a Snowplow event", () => {
  const uri = (path) => `iglu:${path.replace("@", "/jsonschema/")}`;
  const payload = (path, data, entities = []) => ({
    e: "ue",
    ue_pr: JSON.stringify({ data: { schema: uri(path), data } }),
    co: JSON.stringify({ data: entities.map(([path, data]) => ({ schema: uri(path), data })) }),
  });
  const plan = [
    iglu("buy", object({ note: { type: "string" } })),
    iglu("buy", object({ price: { type: "number" } }, ["price"]), "2-0-0"),
    iglu("user", object({ id: { type: "integer" } })),
    iglu("any", {}),
  ];

  test.each([
    ["is judged by its version", payload("com.acme/buy@2-0-0", {}), ["RequiredMissing price"]],
    [
      "may not have an optional null",
      payload("com.acme/buy@1-0-0", { note: null }),
      ["TypeMismatch note"],
    ],
    ["of another vendor is unexpected", payload("typo/buy@1-0-0", {}), ["UnexpectedEvent"]],
    ["of another version is unexpected", payload("com.acme/buy@3-0-0", {}), ["UnexpectedEvent"]],
    [
      "has only the plan's own entities judged",
      payload("com.acme/buy@1-0-0", {}, [
        ["other/user@1-0-0", { id: "x" }],
        ["com.acme/user@1-0-0", { id: "x" }],
      ]),
      ["TypeMismatch $entities.user[1].id"],
    ],
    ["without a schema is not unexpected", { e: "pv", url: "https://shop.example" }, []],
  ])("%s, live and in the recording", async (_, item, expected) => {
    const server = await cli.dev(
      "--plan",
      cli.write("plan.json", plan),
      "--record",
      "events.ndjson",
    );
    await server.post({ data: [item] }, "/com.acme/custom");
    const live = await server.get("/api/issues");
    expect(summarise(live)).toEqual(expected);
    expect(
      JSON.parse(cli.run(["check", "--json", "--plan", "plan.json", "events.ndjson"]).stdout),
    ).toEqual(live);
  });

  test("names its near miss", () => {
    expect(issuesOf(plan, [payload("typo/buy@1-0-0", {})])[0].message).toContain(
      uri("com.acme/buy@1-0-0"),
    );
  });

  test("whose data is no object is the plan's alone to judge", () => {
    expect(
      issuesOf(plan, [payload("com.acme/any@1-0-0", 1), payload("com.acme/any@1-0-0", "a")]),
    ).toEqual([]);
  });

  test("may bring a property of Avo's plan as an entity", () => {
    const user = { ...object({ id: { type: "integer" } }), operations: ["SnowplowContext"] };
    const avo = { events: [avoEvent("buy", object({ user }, ["user"]))] };
    const withUser = (id) => payload("x/buy@1-0-0", {}, [["x/user@1-0-0", { id }]]);
    expect(issuesOf(avo, [withUser(1)])).toEqual([]);
    expect(summarise(issuesOf(avo, [withUser("x")]))).toEqual([
      "TypeMismatch $entities.user[0].id",
    ]);
  });

  test("comes by the collector's other routes", async () => {
    const server = await cli.dev();
    const statusOf = async (path, method) => (await fetch(server.url + path, { method })).status;
    expect([
      await statusOf("/health"),
      await statusOf("/ice.png?e=pv", "HEAD"),
      await statusOf("/i?e=tr"),
      await statusOf("/com.acme/custom?e=pp&tv=js"),
      await statusOf(`/com.snowplowanalytics.iglu/v1?schema=${uri("com.acme/buy@1-0-0")}&note=a`),
    ]).toEqual([200, 200, 200, 200, 200]);
    expect(await server.get("/api/events")).toMatchObject([
      { eventName: "page_view" },
      { eventName: "page_ping" },
      { eventName: "buy", properties: { note: "a" } },
    ]);
  });
});

describe("Avo's SDKs for other platforms", () => {
  const plan = {
    title: "e",
    ...object(
      {
        tags: { type: "array", items: { type: "string" } },
        ok: { type: "boolean" },
        user: object({ age: { minimum: 18 } }),
      },
      ["tags"],
    ),
  };
  const property = (propertyName, propertyType, more) => ({ propertyName, propertyType, ...more });
  const sent = (libPlatform, eventProperties, more) => ({
    eventName: "e",
    libPlatform,
    eventProperties,
    ...more,
  });

  /** Format 1, straight from its description. */
  function encryptAsIos(value) {
    const ecdh = createECDH("prime256v1");
    const [publicKey, iv] = [ecdh.generateKeys(), Buffer.alloc(12, 7)];
    const key = createHash("sha256").update(ecdh.computeSecret(keys.publicKey, "hex")).digest();
    const cipher = createCipheriv("aes-256-gcm", key, iv);
    const text = Buffer.concat([cipher.update(JSON.stringify(value)), cipher.final()]);
    return Buffer.concat([Buffer.of(1), publicKey, iv, cipher.getAuthTag(), text]).toString(
      "base64",
    );
  }

  test.each([
    [sent("android", [property("tags", "list<string>")]), []],
    [sent("android", [property("tags", "list<int|string>")]), ["TypeMismatch tags[0]"]],
    [sent("ios", [property("tags", "list(int)")]), ["TypeMismatch tags[0]"]],
    [
      sent("go", [
        property("tags", "list", { children: [property("0", "string")] }),
        property("ok", "bool"),
      ]),
      [],
    ],
    [sent("go", [property("tags", "unknown")]), []],
    [sent("web", [property("tags", "unknown")]), ["TypeMismatch tags"]],
    [sent("node", [], { libVersion: "1.2.0", publicEncryptionKey: keys.publicKey }), []],
  ])("%j", (event, expected) => {
    expect(summarise(issuesOf(plan, [event]))).toEqual(expected);
  });

  test("an object that is encrypted whole, in format 1, is opened", () => {
    const user = property("user", "object", { encryptedPropertyValue: encryptAsIos({ age: 7 }) });
    const event = sent("ios", [property("tags", "list(string)"), user]);
    expect(summarise(issuesOf(plan, [event], "--private-key", "private.key"))).toEqual([
      "ValueBelowMin user.age",
    ]);
  });

  test("may post to version 2, and to the root, which stays closed to readers", async () => {
    const server = await cli.dev();
    const headers = { Origin: "https://other.example" };
    for (const path of ["/inspector/v2/track", "/"]) {
      expect(await (await server.post([sent("go", [])], path, headers)).json()).toMatchObject({
        success: true,
      });
    }
    expect(await server.get("/api/events")).toHaveLength(2);
    for (const path of ["/", "/api/events", "/page/draft"]) {
      const response = await fetch(server.url + path, { headers });
      expect([response.status, response.headers.get("access-control-allow-origin")]).toEqual([
        403,
        null,
      ]);
    }
  });
});
