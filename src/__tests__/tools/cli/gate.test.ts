import { existsSync, readFileSync } from "node:fs";
import { expectOneLineError, ndjson, useCli } from "../../helpers/cli";
import { iglu, object, summarise } from "../../helpers/plans";

const cli = useCli();
const plan = [
  { title: "Buy", ...object({ tags: { items: { type: "string" } }, id: { type: "string" } }) },
  { title: "Sign Up", ...object({ email: { format: "email" }, text: {} }) },
];
const buy = (properties) => ({ event: "Buy", properties });
const check = (events, ...flags) =>
  cli.run(["check", "--plan", cli.write("plan.json", plan), ...flags, "-"], ndjson(events));

describe("--require-all", () => {
  test("fails for an event that never came, as nothing else does", () => {
    expect(check([buy({})]).status).toBe(0);
    const { stdout, status } = check([buy({})], "--require-all", "--json");
    expect([status, JSON.parse(stdout)]).toMatchObject([
      1,
      [{ code: "MissingEvent", eventName: "Sign Up" }],
    ]);
  });

  test("counts a schema that came as an entity", () => {
    const co = JSON.stringify({
      data: [{ schema: "iglu:com.acme/user/jsonschema/1-0-0", data: {} }],
    });
    const args = [
      "check",
      "--require-all",
      "--plan",
      cli.write("iglu.json", iglu("user", {})),
      "-",
    ];
    expect(cli.run(args, ndjson([{ e: "pv", co }])).status).toBe(0);
  });

  test("fails without events, whatever the baseline says", () => {
    cli.write(
      "known.json",
      plan.map(({ title }) => ({ code: "MissingEvent", eventName: title })),
    );
    expect(check([], "--require-all", "--baseline", "known.json").status).toBe(2);
    expectOneLineError(cli.run(["check", "--require-all", "-"], ""), /needs --plan/);
  });
});

describe("a baseline", () => {
  const baseline = ["--baseline", "known.json"];
  const old = [buy({ tags: [1] }), { event: "Old" }];

  test("passes its issues at any count or index, names those gone, and fails a new one", () => {
    expect(check(old, ...baseline, "--update-baseline").status).toBe(0);
    const written = readFileSync(cli.path("known.json"), "utf8");
    check([...old].reverse(), ...baseline, "--update-baseline");
    expect(readFileSync(cli.path("known.json"), "utf8")).toBe(written);

    const later = [buy({ tags: ["a", 1] }), buy({ tags: ["a", "b", 1] })];
    const { stdout, status } = check(later, ...baseline);
    expect(stdout).toContain(
      "No new issues in 2 events.\nBaseline: 1 known issue; 1 no longer occurs:\n  Old: UnexpectedEvent\n",
    );
    expect(status).toBe(0);
    const failed = check([...later, buy({ id: 1 })], ...baseline, "--json");
    expect([failed.status, summarise(JSON.parse(failed.stdout))]).toEqual([1, ["TypeMismatch id"]]);
  });

  test("is not written from bad input, and must exist to be used", () => {
    expect(check([...old, 7], ...baseline, "--update-baseline").status).toBe(2);
    expect(existsSync(cli.path("known.json"))).toBe(false);
    expectOneLineError(check(old, ...baseline), /--update-baseline/);
    expectOneLineError(check(old, "--baseline", "plan.json"), /plan\.json:2: .*needs a "code"/);
  });
});

describe("--personal-data", () => {
  const jwt = ['{"alg":"HS256"}', '{"sub":"1"}', "signature"]
    .map((part) => Buffer.from(part).toString("base64url"))
    .join(".");
  const scan = (events) =>
    cli.run(["check", "--json", "--personal-data", "-"], ndjson(events)).stdout;

  test("gives the place and the kind, and never the text", () => {
    const stdout = scan([
      buy({
        url: "https://shop.example/?to=ann%40mail.example",
        deep: [{ card: "4111 1111 1111 1111" }],
      }),
      buy({ card: 4111111111111111, auth: `Bearer ${jwt}`, "ann@mail.example": 1 }),
      { event: "Mailed ann@mail.example" },
    ]);
    expect(JSON.parse(stdout).map(({ message }) => message)).toEqual([
      '"url" holds an e-mail address.',
      '"deep[0].card" holds a payment card number.',
      '"card" holds a payment card number.',
      '"auth" holds a JWT.',
      'The name "<e-mail address>" holds an e-mail address.',
      "The event's name holds an e-mail address.",
    ]);
    expect(stdout).not.toMatch(/ann|4111|eyJ/);
  });

  test("takes nothing else for it", () => {
    const texts = [
      "logo@2x.png",
      "lib@1.2.3",
      "@ann",
      "1703160000007",
      "2024-02-29T10:00:00Z",
      "eyJhIjoxfQ.a.b",
      "1234567812345670",
      "41111111-1111-1111-8111-111111111111",
    ];
    expect(JSON.parse(scan([buy({ texts, order_id: "4111111111111111" })]))).toEqual([]);
  });

  test("allows an address only where the plan asks for one", () => {
    const events = [
      { event: "Sign Up", properties: { email: "ann@mail.example", text: "ann@mail.example" } },
    ];
    expect(summarise(JSON.parse(check(events, "--personal-data", "--json").stdout))).toEqual([
      "PersonalData text",
    ]);
    expect(check(events, "--no-personal-data").status).toBe(0);
  });

  test("works in dev", async () => {
    const server = await cli.dev("--personal-data");
    await server.post([{ event: "Mailed ann@mail.example" }]);
    expect(summarise(await server.get("/api/issues"))).toEqual(["PersonalData"]);
    expect(server.stdout).not.toContain("ann@");
  });
});

test("under GitHub Actions, appends a report in which users' text stays text", () => {
  cli.write("summary.md", "Earlier");
  cli.env.GITHUB_STEP_SUMMARY = "summary.md";
  const { stdout } = check([{ event: "::error::<img src=x> | [a](b)\n# `c` ##[group]" }]);
  const summary = readFileSync(cli.path("summary.md"), "utf8");
  const [row, ...others] = summary.split("\n").filter((line) => line.includes("UnexpectedEvent"));
  expect([row.split("|").length, others]).toEqual([6, []]);
  expect(row).not.toMatch(/[<>[\]`]/);
  expect(summary).toMatch(/^Earlier\n### [^]*Coverage: 0 of 2/);
  expect(stdout).not.toMatch(/^\s*::|##\[/m);
});
