import { mkdirSync, rmSync } from "node:fs";
import { stringify } from "yaml";
import { expectOneLineError, ndjson, savedForms, useCli } from "../../helpers/cli";
import { iglu, object, summarise } from "../../helpers/plans";
import { eventually } from "../../helpers/wait";

const cli = useCli();
const own = object({ id: { type: "string" } }, ["id"]);
const events = ndjson([
  { event: "buy", properties: { id: "1" } },
  { event: "buy", properties: { id: 1 } },
]);
const check = (plan) => cli.run(["check", "--json", "--plan", plan, "-"], events);
const issuesBy = (plan) => summarise(JSON.parse(check(plan).stdout));

test.each([
  ["plain JSON Schema", stringify([{ title: "buy", ...own }])],
  ["several documents", `title: other\n---\n${stringify({ title: "buy", ...own })}`],
  [
    "Snowplow's data structure",
    stringify({ apiVersion: "v1", meta: { schemaType: "event" }, data: iglu("buy", own) }),
  ],
  [
    "anchors and merge keys",
    "- &base\n  title: other\n  properties: { id: { type: string } }\n- <<: *base\n  title: buy\n",
  ],
  ...savedForms.map(([name, save]) => [
    `one saved with ${name}`,
    save(stringify({ title: "buy", ...own })),
  ]),
])("reads YAML, whatever its name: %s", (_, text) => {
  expect(issuesBy(cli.write("plan", text))).toEqual(["TypeMismatch id"]);
});

test.each([
  ["plan.csv", "Name,Owner\nbuy,me\n", /no column of events.*"Name", "Owner"/],
  ["plan.md", "# Plan\n\nWe track things.\n", /no table of events/],
  ["plan.md", "# New analytics\n\n- **Top country** — where from\n", /no table of events/],
  ["plan.xlsx", "PK\x03\x04", /no .xlsx workbook/],
  ["plan.yaml", "title: buy\nproperties:\n  id: [\n", /plan\.yaml:\d: invalid YAML/],
  ["plan.yaml", "title: buy\nproperties: !include other.yaml\n", /plan\.yaml:2: invalid YAML/],
  ["plan.json", JSON.stringify(own), /needs a "title"/],
])("says what is wrong with %s holding %j", (name, text, pattern) => {
  expectOneLineError(check(cli.write(name, text)), pattern);
});

describe("a folder", () => {
  const schemaPath = "schemas/com.acme/buy/jsonschema/1-0-0";
  beforeEach(() => {
    mkdirSync(cli.path("schemas/com.acme/buy/jsonschema"), { recursive: true });
    cli.write(schemaPath, iglu("buy", own));
    cli.write("schemas/README.md", "# Schemas");
    cli.write("schemas/LICENSE", "Permission is granted, to anyone: [");
    cli.write("schemas/site.json", { title: "Our site", rules: [] });
    cli.write("schemas/events.ndjson", events);
  });

  test("is searched in depth, and its other files are skipped", () => {
    expect(issuesBy("schemas")).toEqual(["TypeMismatch id"]);
    expect(check("schemas").stderr).toMatch(/^Skipped, as no plan: schemas.LICENSE, .*\n$/);
  });

  test("is refused with a broken schema, or with none", () => {
    cli.write(schemaPath, '{ "self": {');
    expectOneLineError(check("schemas"), /1-0-0:1: invalid JSON/);
    rmSync(cli.path(schemaPath));
    expectOneLineError(check("schemas"), /holds no tracking plan/);
  });

  test("is read again when it gains a file", async () => {
    const server = await cli.dev("--plan", "schemas");
    cli.write("schemas/com.acme/sell.yaml", stringify({ title: "sell", ...own }));
    await eventually(() => expect(server.stdout).toContain("Plan reloaded: 2 events."));
  });
});
