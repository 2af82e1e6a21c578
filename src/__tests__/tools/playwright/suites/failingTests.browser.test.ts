// Each test fails by itself, for its issues and its assertions.
import { describeInChromium } from "../../../helpers/chromium";
import { ends, failedIn, IMPORT, specOf, useSuite } from "../../../helpers/suite";

jest.setTimeout(400_000);

const open = (libraries = "snowplow") => `await page.goto("/?with=${libraries}");`;
const tracks = (name, properties = "{}") =>
  `await page.evaluate(() => track("${name}", ${properties}));`;
const PLAN = [{ title: "paid", properties: { total: { type: "number" } } }];

describeInChromium("a test", () => {
  const suite = useSuite();

  test("fails for the plan and the default checks, but not for a known issue", async () => {
    suite.write(
      "shop.spec.ts",
      specOf({
        right: open() + tracks("paid", "{ total: 1 }"),
        wrong: open() + tracks("paid", '{ total: "1" }'),
        leaks: open() + tracks("paid", '{ note: "kim@shop.test" }'),
        known: open() + tracks("old"),
      }),
    );
    suite.write("plan.json", PLAN);
    suite.write("known.json", [{ eventName: "old", code: "UnexpectedEvent" }]);
    suite.configureFixture({ plan: "plan.json", baseline: "known.json" });
    const result = await suite.run();
    expect(result).toEqual(
      ends(1, /TypeMismatch +"total" must be number[^]*-u --reporter=list,avo/),
    );
    expect(failedIn(result)).toEqual(["leaks", "wrong"]);
    expect(await suite.run("--last-failed")).toEqual(ends(1, /Running 2 tests/));
  });

  test("says how to draft a missing plan, and -u then replaces a changed type", async () => {
    suite.write("shop.spec.ts", specOf({ pays: open() + tracks("paid", "{ total: 1 }") }));
    suite.configureFixture({ plan: "plan.json" });
    const { output } = await suite.run();
    const flags = /There is no plan at .*suite with (.*)/.exec(output)[1].split(" ");
    expect((await suite.run(...flags)).status).toBe(0);
    suite.write("shop.spec.ts", specOf({ pays: open() + tracks("paid", '{ total: "1" }') }));
    const typeAfter = async (...more) => (
      await suite.run(...flags, ...more),
      JSON.parse(suite.read("plan.json"))[0].properties.total.type
    );
    const drafted = suite.read("plan.json");
    expect(await typeAfter("-g", "pays")).toEqual(["number", "string"]);
    suite.write("plan.json", drafted);
    expect(await typeAfter()).toBe("string");
  });

  test("keeps its own options and its expected failure under the reporter", async () => {
    const twice = `${open()} await page.click("#twice");`;
    suite.write("a.spec.ts", specOf({ expected: `test.fail(); ${twice}` }));
    suite.write(
      "b.spec.ts",
      specOf({ exempt: twice }) + "test.use({ analytics: { audit: false } });",
    );
    suite.configure({});
    expect(await suite.run()).toEqual(ends(0, /No issues in 4 events/));
  });

  test("asserts what was sent, and does not pass by being early", async () => {
    const both = open("mixpanel,ga4") + tracks("paid", '{ total: 83.88, gift: true, to: "a" }');
    const sent = (...args) => `await expect(traffic).toHaveSent(${args});`;
    suite.write(
      "shop.spec.ts",
      specOf({
        passes: `${both} ${sent('"paid"', "{ total: 83.88, gift: true, to: expect.any(String) }", "{ times: 1 }")}
          await expect(traffic).not.toHaveSent("left"); ${tracks("left")}`,
        nearest: both + sent('"paid"', "{ total: 8388 }", "{ timeout: 6000 }"),
        buffered: `${both} await expect(traffic).not.toHaveSent("paid");`,
        mistyped: both + sent('"paid"', "{}", "{ count: 2 }"),
        secret:
          open() +
          tracks("paid", '{ password: "Hunter" + "2pw" }') +
          sent('"paid"', "{ a: 1 }", "{ timeout: 4000 }"),
        twice: both + tracks("paid") + sent('"paid"', "{}", "{ times: 1 }"),
        slow: `${open("amplitude_slow") + tracks("paid")} await expect(traffic).not.toHaveSent("paid");`,
      }),
    );
    suite.configureFixture({});
    const result = await suite.run();
    expect(failedIn(result)).toEqual([
      "buffered",
      "mistyped",
      "nearest",
      "secret",
      "slow",
      "twice",
    ]);
    for (const text of [
      '"total" is 83.88, and not 8388',
      "2 times to Mixpanel",
      '{"password":"<secret>"',
      "arrived late breaks",
    ])
      expect(result.output).toContain(text);
  });

  test("needs no change to its imports with a path in tsconfig.json", async () => {
    suite.write("tsconfig.json", {
      compilerOptions: { paths: { "@playwright/test": ["./gate.ts"] } },
    });
    suite.write(
      "gate.ts",
      'export * from "playwright/test";\nexport { test, expect } from "avo-inspector/playwright/test";',
    );
    const spec = specOf({
      pays: `${open() + tracks("paid", '{ total: "1" }')} await expect(traffic).toHaveSent("paid");`,
    });
    suite.write("shop.spec.ts", spec.replace("avo-inspector/playwright/test", "@playwright/test"));
    suite.write("plan.json", PLAN);
    suite.configureFixture({ plan: "plan.json" });
    expect(await suite.run()).toEqual(ends(1, /TypeMismatch/));
  });

  test("names Playwright's version if a private hook is gone", async () => {
    suite.write(
      "shop.spec.ts",
      `${IMPORT} test("pays", async ({ page, context }) => {
        Object.getPrototypeOf(test.info())._currentHookType = undefined;
      });
      test("adds", () => {});`,
    );
    suite.configureFixture({}, { workers: 1 });
    expect(await suite.run()).toEqual(ends(1, /Playwright 1\.\d+\.\d+ lacks _currentHookType/));
  });
});
