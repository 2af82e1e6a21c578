import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describeInChromium } from "../../../helpers/chromium";
import { ends, failedIn, IMPORT, useSuite } from "../../../helpers/suite";

jest.setTimeout(400_000);

const specOf = (path) => `${IMPORT}
test("adds", async ({ page }) => { await page.goto("${path}"); await page.click("#add"); });
test("pays", async ({ page }) => { await page.goto("${path}"); await page.click("#pay"); await page.waitForURL("/thanks"); });
`;
const QUICK = specOf("/cart?with=snowplow");
const PLAN = ["product_added", "payment_chosen", "order_completed"].map((title) => ({ title }));

describeInChromium("the reporter", () => {
  const suite = useSuite();
  function setUp(options, config, spec = QUICK) {
    suite.write("shop.spec.ts", spec);
    suite.write("plan.json", PLAN);
    suite.configure({ plan: "plan.json", ...options }, config);
  }

  test("drafts a plan from all seven libraries, passes it, and traces each mistake to its test", async () => {
    suite.write("shop.spec.ts", specOf("/cart"));
    suite.configure({ plan: "plans/plan.json", personalData: true });
    expect(await suite.run()).toEqual(
      ends(1, /2 passed[^]*drafted e2e.plans.plan.json. Review it, and commit it/),
    );
    expect(await suite.run()).toEqual(ends(0, /No issues in 21 events/));

    const found = {
      rename: /7× {2}RequiredMissing +"sku".*\n +in shop.spec.ts:3 › adds, on \/cart\n/,
      type: /7× {2}TypeMismatch +"total".*\n +in shop.spec.ts:4 › pays, on \/cart\n/,
      dropped: /payment_chosen\n +1× {2}MissingEvent.*\n +expected in shop.spec.ts:4 › pays\n/,
      address: /PersonalData .*e-mail address.\n +in shop.spec.ts:4 › pays, on \/cart\n/,
    };
    for (const [mistake, pattern] of Object.entries(found)) {
      suite.shop.mistake = mistake;
      const result = await suite.run();
      expect(result).toEqual(ends(1, pattern));
      expect(failedIn(result)).toEqual({ rename: ["adds"], dropped: [] }[mistake] ?? ["pays"]);
      expect(result.output).not.toContain("kim");
    }
  });

  test("-u updates the plan, and a known issue passes", async () => {
    setUp({ baseline: "known.json" });
    suite.write("plan.json", [
      { title: "order_completed", properties: { total: { maximum: 5 } }, required: ["tax"] },
    ]);
    suite.write("known.json", [
      { eventName: "order_completed", code: "ValueAboveMax", propertyName: "total" },
    ]);
    expect(await suite.run("-u")).toEqual(
      ends(0, /"tax" is no longer required[^]*Made 3 changes[^]*1 known issue/),
    );
    expect(JSON.parse(suite.read("plan.json")).map((each) => each["x-sent-in"])).toEqual([
      undefined,
      ["shop.spec.ts › pays"],
      ["shop.spec.ts › adds"],
    ]);
  });

  test("traces a funnel's missing step to the test that sent it, even if that is gone", async () => {
    const testOf = (type) => `test("${type}", async ({ page }) => {
      await page.goto("/?with=snowplow");
      await page.evaluate(() => track("checkout", { type: "${type}" }));
    });`;
    setUp({ plan: "funnel.json" }, {}, IMPORT + testOf("address") + testOf("payment"));
    expect((await suite.run("-u")).status).toBe(0);
    suite.write("shop.spec.ts", IMPORT + testOf("address"));
    expect(await suite.run()).toEqual(
      ends(1, /"payment".*\n +expected in shop.spec.ts › payment, which is not in this run\n\n/),
    );
  });

  test("counts only a test's last attempt, attaches its events, and records this run alone", async () => {
    const flaky = `test("flaky", async ({ page }, { retry }) => {
      await page.goto("/?with=snowplow");
      await page.evaluate((name) => track(name, {}), retry ? "product_added" : "wrong");
      expect(retry).toBe(1);
    });`;
    setUp({ record: "run.ndjson" }, { retries: 1, preserveOutput: "never" }, QUICK + flaky);
    suite.write("run.ndjson", '{"event":"stale"}\n');
    suite.env = { PLAYWRIGHT_JSON_OUTPUT_FILE: join(suite.app.folder, "e2e/report.json") };
    expect(await suite.run("--add-reporter=json")).toEqual(
      ends(0, /1 flaky[^]*No issues in 4 events/),
    );
    expect(suite.recorded()).toHaveLength(4);
    expect(suite.read("report.json").match(/"analytics events"/g)).toHaveLength(4);
  });

  test("only lists a missing event in a run that is not whole", async () => {
    const listed = (cause) =>
      ends(0, new RegExp(`Not seen: .*\nThose are only listed, since .*${cause}`));
    setUp();
    suite.shop.mistake = "dropped";
    expect(await suite.run("-g", "adds")).toEqual(listed("-g"));
    expect(await suite.run("shop.spec.ts:3")).toEqual(listed("file"));
    expect(await suite.run("e2e", "--workers", "1")).toEqual(ends(1, /MissingEvent/));
    setUp({}, {}, QUICK.replace('test("adds"', 'test.only("adds"'));
    expect(await suite.run()).toEqual(listed("did not include the test at shop.spec.ts:4"));
    setUp({}, {}, QUICK + 'test("fails", () => expect(1).toBe(2));');
    expect(await suite.run()).toEqual({ ...listed("a test failed"), status: 1 });
    setUp({ requireAll: false });
    expect((await suite.run()).status).toBe(0);
  });

  test("takes a run for partial unless it is known to have had every test", async () => {
    const listed = ends(0, /only listed, since the run did not include the test at/);
    setUp();
    suite.write("404.spec.ts", QUICK.replace(/test\("pays".*/, ""));
    expect(await suite.run("404")).toEqual(listed);
    const projects = [
      { name: "a", testMatch: "404.*" },
      { name: "b", testMatch: "shop.*", default: false },
    ];
    setUp({}, { projects });
    expect(await suite.run()).toEqual(listed);
    const excludes =
      'preprocess({ suite, testRun }) { testRun.exclude(suite.allTests().find(({ title }) => title === "pays")); }';
    suite.write("excludes.ts", `export default class { ${excludes} }`);
    setUp(
      {},
      {
        reporter: [["./excludes.ts"], ["avo-inspector/playwright/reporter", { plan: "plan.json" }]],
      },
    );
    expect(await suite.run()).toEqual(listed);
  });

  test("merge-reports knows that the shards were filtered", async () => {
    const blobs = join(suite.app.folder, "e2e/blobs");
    setUp({}, {}, QUICK.replace('test("adds"', 'test.only("adds"'));
    suite.env = { PLAYWRIGHT_BLOB_OUTPUT_FILE: join(blobs, "1.zip") };
    await suite.run("--reporter=blob");
    suite.env = {};
    expect(await suite.playwright("merge-reports", blobs)).toEqual(ends(0, /only listed/));
  });

  test("-u requires a renamed property, and fails on a plan that it cannot write only if that must change", async () => {
    const spec = QUICK.replace(/test\("pays".*/, "");
    suite.shop.mistake = "rename";
    setUp({}, {}, spec);
    suite.write("plan.json", {
      title: "product_added",
      properties: { sku: {} },
      required: ["sku"],
      additionalProperties: false,
    });
    expect(await suite.run("-u")).toEqual(ends(0, /"id" is new, as required[^]*"sku" was in no/));

    suite.configure({ plan: "plan.yaml" });
    suite.write("plan.yaml", "title: product_added\nrequired: [id]\n");
    expect((await suite.run("-u")).status).toBe(0);
    suite.write("plan.yaml", "title: product_added\nrequired: [sku]\n");
    expect(await suite.run("-u")).toEqual(ends(1, /RequiredMissing[^]*cannot be updated/));
  });

  test("merge-reports judges the shards whole, if it has them all", async () => {
    const blobs = join(suite.app.folder, "e2e/blobs");
    setUp();
    suite.shop.mistake = "dropped";
    // The third has no test.
    for (const shard of [1, 2, 3]) {
      suite.env = {
        PLAYWRIGHT_BLOB_OUTPUT_FILE: join(blobs, `${shard}.zip`),
        PWTEST_BLOB_DO_NOT_REMOVE: "1",
      };
      expect((await suite.run(`--shard=${shard}/3`, "--add-reporter=blob")).status).toBe(0);
    }
    suite.env = {};
    expect(readdirSync(blobs)).toHaveLength(3);
    expect(await suite.playwright("merge-reports", blobs)).toEqual(
      ends(1, /MissingEvent[^]*1 issue in 2 events/),
    );
    rmSync(join(blobs, "2.zip"));
    expect(await suite.playwright("merge-reports", blobs)).toEqual(
      ends(0, /a shard's report is missing/),
    );
  });

  test("fails a run without events, and says what it did see", async () => {
    setUp(
      {},
      {},
      `${IMPORT} test("looks", async ({ page }) => void (await page.goto("/?with=posthog")));`,
    );
    expect(await suite.run()).toEqual(
      ends(
        1,
        /No analytics event came. 1 test with the fixture made \d+ requests.*PostHog's \$pageview/,
      ),
    );
    setUp({}, {}, 'import { test } from "@playwright/test"; test("plain", () => {});');
    expect(await suite.run()).toEqual(ends(1, /No test had the fixture, out of 1/));
    expect(await suite.run("--list")).toEqual(ends(0, /Total: 1 test/));
  });

  test("fails a run whose plan applies to none of its events", async () => {
    const spec = `${IMPORT} test("views", async ({ page }) => {
      await page.goto("/?with=none");
      await page.evaluate(() => fetch("https://www.facebook.com/tr/?id=1&ev=PageView", { mode: "no-cors" }).then(() => {}));
    });`;
    setUp({}, {}, spec);
    expect(await suite.run()).toEqual(ends(1, /No analytics event came.*Meta's PageView/));
    setUp({ plan: undefined }, {}, spec);
    expect(await suite.run()).toEqual(ends(0, /No issues in 1 event/));
  });

  test("fails the run itself when it cannot finish, and does not rely on Playwright for that", async () => {
    setUp({ plan: "plan.json/tracking/plan.json" });
    expect(await suite.run()).toEqual(ends(1, /2 passed[^]*Cannot create the folder of e2e.plan/));

    // This reporter stands for a Playwright whose objects are not what ours expects.
    const breaks =
      "onBegin(config, suite) { for (const test of suite.allTests()) test.location = { line: 1 }; }";
    suite.write("breaks.ts", `export default class { ${breaks} }`);
    const ours = ["avo-inspector/playwright/reporter", { plan: "plan.json" }];
    setUp({}, { reporter: [["list"], ["./breaks.ts"], ours] });
    expect(await suite.run()).toEqual(
      ends(1, /avo-inspector: The run could not be checked: TypeE/),
    );

    suite.write("breaks.ts", 'export default class { onBegin(c) { c.version = "1.9.2"; } }');
    expect(await suite.run()).toEqual(ends(1, /needs Playwright 1.50 or later, but this is 1.9.2/));
  });

  test("a mistyped option, or a request that cannot be read, fails the run", async () => {
    setUp({ requireall: false });
    expect(await suite.run()).toEqual(ends(1, /no option "requireall"; did you mean "requireAll"/));
    setUp({}, { use: { analytics: { block: "no" } } });
    expect(await suite.run()).toEqual(ends(1, /needs true or false for "block"[^]*2 failed/));
    const corrupted =
      'await page.evaluate(() => fetch("/2/httpapi", { method: "POST", body: "{" }));';
    setUp({}, {}, QUICK.replace('await page.click("#add");', `$& ${corrupted}`));
    expect(await suite.run()).toEqual(
      ends(1, /1 failed[^]*Amplitude cannot be read.*shop.spec.ts:3/),
    );
  });
});
