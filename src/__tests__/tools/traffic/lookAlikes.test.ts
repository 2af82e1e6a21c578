import { expectOneLineError, ndjson, useCli } from "../../helpers/cli";
import { object } from "../../helpers/plans";
import { checkWith, entry, har, hit } from "../../helpers/traffic";

const cli = useCli();
const rules = object({ n: { type: "integer" } });
const plan = { title: "A", ...rules };
const call = (n) => ({ type: "track", event: "A", properties: { n }, messageId: "1" });

test.each([[[1, "1"]], [["1", 1]]])(
  "two events with one id and the values %j are both checked",
  (values) => {
    expect(checkWith(cli, plan, ndjson(values.map(call))).found).toEqual(["TypeMismatch A n"]);
  },
);

test("an event without an id counts once across a redirect, and twice if it is sent twice", () => {
  const body = { client_id: "1", events: [{ name: "A", params: { n: "x" } }] };
  const post = (status) => entry("/mp/collect?measurement_id=G-1", body, { response: { status } });
  expect(checkWith(cli, plan, har(post(307), post(204))).found).toEqual(["TypeMismatch A n"]);
  expect(checkWith(cli, plan, har(post(204), post(204))).found).toEqual(["TypeMismatch A n ×2"]);
});

test("dev takes events under /api and at its root, and still keeps its own routes closed", async () => {
  const server = await cli.dev();
  const origin = { Origin: "http://localhost:3000" };
  expect((await server.post(call(1), "/api/t", origin)).status).toBe(200);
  for (const path of ["/api/g/collect", "/"]) await fetch(hit("en=A", server.url + path));
  expect(await server.get("/api/events")).toHaveLength(3);
  expect((await fetch(`${server.url}/api/events`, { headers: origin })).status).toBe(403);
});

test("an address in GA4's page_path is found", () => {
  const traffic = har(entry(hit("en=page_view&dp=/u/a%40b.com")));
  expect(checkWith(cli, undefined, traffic, "--personal-data").found).toEqual([
    "PersonalData page_view page_path",
  ]);
});

test("says when all analytics went to ignored hosts, and refuses a list as one host", () => {
  const run = (host) => checkWith(cli, plan, har(entry("/v1/t", call(1))), "--ignore-host", host);
  expectOneLineError(run("shop.example:443"), /only to the hosts that are ignored/);
  expectOneLineError(run("a.example,shop.example"), /by itself/);
});

test("a plain plan that would check nothing is refused or warned of", () => {
  const run = (schema) => checkWith(cli, { title: "A", ...schema }, ndjson([call("x")]));
  expectOneLineError(run({ n: { type: "integer" } }), /belong under "properties"/);
  expect(run({ properties: { properties: rules } }).stderr).toMatch(/Segment's form/);
});

test("the common rule on one page of Segment's reply applies to the next page's events", () => {
  const page = (rule, next) => ({ data: { rules: [rule], pagination: { next } } });
  const common = { type: "COMMON", jsonSchema: { properties: { properties: rules } } };
  const first = cli.write("first.json", page(common, "2"));
  const second = page({ type: "TRACK", key: "A", jsonSchema: { properties: { properties: {} } } });
  const { found, stderr } = checkWith(cli, second, ndjson([call("x")]), "--plan", first);
  expect([found, stderr]).toEqual([["TypeMismatch A n"], ""]);
});

test("a YAML plan that is too deep says what to do", () => {
  const deep = cli.write(
    "deep.yaml",
    `title: A\nproperties: ${"[".repeat(5000)}${"]".repeat(5000)}`,
  );
  expectOneLineError(cli.run(["check", "--plan", deep, "-"], ""), /nested too deeply/);
});
