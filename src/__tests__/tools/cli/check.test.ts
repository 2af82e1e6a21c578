import { expectOneLineError, ndjson, savedForms, useCli } from "../../helpers/cli";
import { iglu, object, orderPlan, summarise } from "../../helpers/plans";
import legacyEvents from "../../vectors/event.json";

const cli = useCli();
const check = (events, ...args) => cli.run(["check", ...args, cli.write("events", events)]);
const issuesOf = (...args) => JSON.parse(check(...args, "--json").stdout);
const raw = (event, properties) => ({ event, properties });

test("exits 0 without issues, for wire events as 3.x stores them", () => {
  expect(check([null, ...legacyEvents])).toMatchObject({
    status: 0,
    stdout: "No issues in 2 events.\n",
    stderr: "",
  });
});

test("groups its report by event, counts, and exits 1", () => {
  const events = [raw("Refund", { id: 1 }), raw("Other"), raw("Refund", { id: 2, x: 1 })];
  const result = cli.run(
    ["check", "--plan", cli.write("plan.json", orderPlan), "-"],
    ndjson(events),
  );
  expect(result.status).toBe(1);
  expect(result.stdout.split("\n")).toEqual([
    "Refund",
    '  2×  TypeMismatch        "id" must be string, but is int.',
    "        first in stdin:1",
    '  1×  UnexpectedProperty  "x" is not in the plan.',
    "        in stdin:3",
    "",
    "Other",
    "  1×  UnexpectedEvent     The event is not in the plan.",
    "        in stdin:2",
    "",
    "3 issues in 3 events.",
    "Coverage: 1 of 2 planned events seen. Not seen: Order.",
    "",
  ]);
});

test.each([
  [[raw("A", { a: 1 }), raw("A", { a: 1.5 }), raw("A", { a: null }), raw("B", { a: 2 })], []],
  [[raw("A", { a: null }), raw("A", { a: 1 }), raw("A", { a: "1" })], ["InconsistentType a"]],
  [[raw("A", { a: [{ b: 1 }, { b: "1" }, { b: "2" }] })], ["InconsistentType a[].b"]],
  [[raw("A", { a: 1 }), raw("B", { a: "1" })], ["GlobalTypeMismatch a"]],
  [[raw("Sign Up"), raw("sign_up"), raw("Sign In")], ["SimilarEventNames"]],
  [[raw("A", { userId: 1 }), raw("B", { "user-id": 1 })], ["SimilarPropertyNames user-id"]],
])("finds without a plan in %j: %j", (events, expected) => {
  const issues = issuesOf(events);
  expect(summarise(issues)).toEqual(expected);
  expect(issues.every((issue) => issue.count === 1)).toBe(true);
});

test("claims nothing about values that a schema does not show", () => {
  const plan = iglu("e", { properties: { a: { minItems: 2 }, b: { const: { c: 1 } } } });
  const c = { propertyName: "c", propertyType: "int" };
  const eventProperties = [
    { propertyName: "a", propertyType: "list", children: ["null"] },
    { propertyName: "b", propertyType: "object", children: [c] },
  ];
  expect(
    issuesOf([{ eventName: "e", eventProperties }], "--plan", cli.write("plan", plan)),
  ).toEqual([]);
});

test("opens a recording in format 1", () => {
  const recorded = {
    recordVersion: 1,
    receivedAt: "2026-12-21T06:00:00.000Z",
    eventName: "Refund",
  };
  const eventProperties = [{ propertyName: "id", propertyType: "int" }];
  const lines = [
    { ...recorded, source: "inspector", eventProperties },
    { ...recorded, source: "snowplow", eventProperties, properties: { id: 1 } },
  ];
  expect(issuesOf(ndjson(lines), "--plan", cli.write("plan", orderPlan))).toMatchObject([
    { code: "TypeMismatch", count: 2 },
  ]);
  expectOneLineError(check(ndjson([{ ...lines[0], recordVersion: 4 }])), "newer");
});

test.each(savedForms)("reads plans and events with %s", (_, save) => {
  const schemas = [iglu("größe", object({ 名前: { const: "😀" } })), iglu("other", {})];
  const events = [raw("größe", { 名前: "😀" }), raw("größe", { 名前: "x" })];
  for (const format of [(items) => JSON.stringify(items, null, 2) + "\n", ndjson]) {
    const plan = cli.write(
      "plan",
      save(format(schemas.map((data) => ({ schema: "iglu:x", data })))),
    );
    expect(issuesOf(save(format(events)), "--plan", plan)).toMatchObject([
      { eventName: "größe", propertyName: "名前", count: 1 },
    ]);
  }
});

test.each([
  ['{"event":"A"}\r\n\r\n{"event":"A",}\r\n', "events:3: invalid JSON: property name expected"],
  ['{"event":"A"}\n{"apiKey":"s3cret","ev', "events:2: invalid JSON: unexpected end of string"],
  ['[\n{"event":"A"},\n{\n"event": A\n}]', "events:4: invalid JSON: invalid symbol"],
  ['[\n{"event":"A"}\n{"event":"A"}]', "events:3: invalid JSON"],
  ['[{"event":"A"},\n]', "events:2: invalid JSON: expected a value"],
  ['[{"event":"A"}', 'events:1: invalid JSON: expected "]"'],
  ['{"event":"A"}\n{"name":"A"}', "events:2: an event needs a name"],
  ['{"eventName":"A","eventProperties":[{}]}', 'events:1: each of "eventProperties"'],
  [Buffer.from('{"event":"A"}\n{"event":"größe"}', "latin1"), "events: it is not UTF-8"],
])("names the file and line in %j", (text, message) => {
  const result = check(text);
  expectOneLineError(result, message);
  expect(result.stderr).not.toContain("s3cret");
});

test("still reports on the lines around a bad one", () => {
  const result = check(`${ndjson([raw("a b")])}oops\n${ndjson([raw("a_b")])}`);
  expect(result).toMatchObject({ status: 2, stdout: expect.stringContaining("SimilarEventNames") });
});

test("names a missing file, a broken plan and a missing argument", () => {
  expectOneLineError(cli.run(["check", "gone.json"]), "gone.json: no such file");
  expectOneLineError(
    check([], "--plan", cli.write("plan", '{\n"events": [,]}')),
    "plan:2: invalid JSON",
  );
  expectOneLineError(
    check([], "--plan", cli.write("plan", { name: "x" })),
    "plan:1: it is not a tracking plan",
  );
  expectOneLineError(check([], "--plan", cli.write("plan", "")), "empty");
  expectOneLineError(cli.run(["check"]), "needs a file");
});

test("escapes control characters in names", () => {
  const { stdout } = check([raw("\u001b[2J\nA"), raw("\u001b[2J\na")]);
  expect(stdout).toContain("\\u001b[2J\\u000aa");
  expect(stdout).not.toContain("\u001b");
});

test("bounds its issues and names, and says so", () => {
  const events = Array.from({ length: 100_001 }, (_, n) => raw(`e${n}`));
  const { stdout, stderr } = check(
    ndjson(events),
    "--json",
    "--plan",
    cli.write("plan", orderPlan),
  );
  expect(JSON.parse(stdout)).toHaveLength(10_000);
  expect(stderr).toMatch(/^.*too many issues.*\n.*too many names.*\n$/);
});
