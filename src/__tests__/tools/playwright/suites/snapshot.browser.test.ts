import { join } from "node:path";
import { describeInChromium } from "../../../helpers/chromium";
import { IMPORT, specOf, useSuite } from "../../../helpers/suite";

jest.setTimeout(400_000);

const open = 'await page.goto("/?with=snowplow");';
const tracks = (name, times = 1, properties = "{}") =>
  `for (let n = 0; n < ${times}; n++) await page.evaluate(() => track("${name}", ${properties}));`;
const ends = (status, pattern) => ({ status, output: expect.stringMatching(pattern) });

describeInChromium("the snapshot", () => {
  const suite = useSuite();
  const rows = () =>
    JSON.parse(suite.read("snapshot.json")).sent.map((row) => Object.values(row).join(" | "));
  const writeRows = (...sent) =>
    suite.write("snapshot.json", {
      snapshotVersion: 1,
      sent: sent.map(([title, event, count, project]) => ({
        test: `shop.spec.ts › ${title}`,
        project,
        event,
        to: "snowplow",
        count,
      })),
    });
  function setUp(tests, options, config) {
    suite.write("shop.spec.ts", specOf(tests));
    suite.configure({ snapshot: "snapshot.json", audit: false, ...options }, config);
  }

  test("is written by a first run, and then traces a dropped, doubled or new event to its test", async () => {
    const both = 'await page.goto("/?with=mixpanel,posthog");';
    setUp({ adds: both + tracks("added"), pays: both + tracks("paid"), quiet: open });
    expect(await suite.run()).toEqual(ends(1, /3 passed[^]*had no entry for 2 tests/));
    expect(suite.read("snapshot.json")).toBe(`{
  "snapshotVersion": 1,
  "sent": [
    { "test": "shop.spec.ts › adds", "event": "$pageview", "to": "posthog", "count": 1 },
    { "test": "shop.spec.ts › adds", "event": "added", "to": "mixpanel", "count": 1 },
    { "test": "shop.spec.ts › adds", "event": "added", "to": "posthog", "count": 1 },
    { "test": "shop.spec.ts › pays", "event": "$pageview", "to": "posthog", "count": 1 },
    { "test": "shop.spec.ts › pays", "event": "paid", "to": "mixpanel", "count": 1 },
    { "test": "shop.spec.ts › pays", "event": "paid", "to": "posthog", "count": 1 }
  ]
}
`);
    expect(await suite.run()).toEqual(ends(0, /3 tests compared/));

    const one = 'await page.goto("/?with=posthog");';
    setUp({ adds: one + tracks("added", 2, "{ at: Math.random() }") + tracks("liked"), pays: "" });
    suite.env = { GITHUB_STEP_SUMMARY: join(suite.app.folder, "e2e/summary.md") };
    const { status, output } = await suite.run("--grep-invert", "pays");
    expect([status, output.match(/(?<=SnapshotMismatch +)\S.*/g)]).toEqual([
      1,
      [
        "shop.spec.ts:2 › adds sent it to Mixpanel 0 times, but the snapshot expects 1.",
        'shop.spec.ts:2 › adds sent it to PostHog 2 times, but the snapshot expects 1. If its count varies, write "1-2" in the snapshot.',
        "shop.spec.ts:2 › adds sent it to PostHog 1 time, but the snapshot expects 0.",
      ],
    ]);
    expect(suite.read("summary.md")).toMatch(
      /added \| SnapshotMismatch .*adds sent it to Mixpanel/,
    );
  });

  test("-u keeps ranges, writes the one that repeats show, and prunes only after a whole run", async () => {
    setUp({
      adds: open + tracks("added", 2) + tracks("ticked"),
      varies: open + tracks("shown", "1 + test.info().repeatEachIndex"),
      fails: "test.fail(); expect(1).toBe(2);",
    });
    writeRows(
      ["adds", "added", "1-3"],
      ["adds", "ticked", "any"],
      ["adds", "dropped", 1],
      ["fails", "kept", 1],
      ["gone", "old", 1],
    );
    expect(await suite.run("-u", "-g", "adds")).toEqual(ends(0, /adds no longer sends dropped/));
    expect(rows().join()).toContain("gone");
    expect((await suite.run()).output).toMatch(/warning: .*gone no longer exists/);
    expect((await suite.run("-u", "--repeat-each", "3")).status).toBe(0);
    expect(rows()).toEqual([
      "shop.spec.ts › adds | added | snowplow | 1-3",
      "shop.spec.ts › adds | ticked | snowplow | any",
      "shop.spec.ts › fails | kept | snowplow | 1",
      "shop.spec.ts › varies | shown | snowplow | 1-3",
    ]);
  });

  test("keeps projects apart, and leaves alone one that did not run", async () => {
    const projects = [{ name: "desktop" }, { name: "mobile" }];
    setUp({ adds: open + tracks("added") }, {}, { projects });
    writeRows(["adds", "added", 1, "desktop"], ["adds", "added", 2, "mobile"]);
    expect(await suite.run("-u", "--project", "desktop")).toEqual(ends(0, /No change/));
    expect(await suite.run()).toEqual(
      ends(1, /\[mobile\] › shop.spec.ts:2 › adds sent[^]*1 issue/),
    );
  });

  test("works in a shard, in merge-reports and with a baseline, by each test's last attempt", async () => {
    const flaky = tracks("added", "2 - test.info().retry") + "expect(test.info().retry).toBe(1);";
    setUp({ adds: open + flaky, pays: open }, {}, { retries: 1 });
    writeRows(["adds", "added", 1], ["pays", "paid", 1]);
    const blobs = join(suite.app.folder, "e2e/blobs");
    for (const shard of [1, 2]) {
      const path = join(blobs, `${shard}.zip`);
      suite.env = { PLAYWRIGHT_BLOB_OUTPUT_FILE: path, PWTEST_BLOB_DO_NOT_REMOVE: "1" };
      const { status } = await suite.run(`--shard=${shard}/2`, "--add-reporter=blob");
      expect(status).toBe(shard - 1);
    }
    const merge = () => suite.playwright("merge-reports", blobs);
    expect(await merge()).toEqual(ends(1, /shop.spec.ts:3 › pays sent it[^]*1 issue/));
    const kind = "snowplow in shop.spec.ts › pays";
    suite.write("known.json", [{ eventName: "paid", code: "SnapshotMismatch", kind }]);
    suite.configure({ snapshot: "snapshot.json", baseline: "known.json" });
    expect(await merge()).toEqual(ends(0, /1 known issue/));
  });

  test("makes page views alone a gate, and leaves out what a hook sent", async () => {
    suite.write(
      "shop.spec.ts",
      `${IMPORT} let page;
      test.beforeAll(async ({ browser }) => { page = await browser.newPage(); await page.goto("/?with=posthog"); });
      test("looks", async () => void (await page.reload()));`,
    );
    suite.configure({ plan: "plan.json", snapshot: "snapshot.json" });
    expect(await suite.run("-u")).toEqual(ends(0, /No plan was drafted/));
    expect(rows()).toEqual(["shop.spec.ts › looks | $pageview | posthog | 1"]);
  });

  test("is not written when updates are off, or when it is broken", async () => {
    setUp({ adds: open + tracks("added") }, {}, { updateSnapshots: "none" });
    expect(await suite.run()).toEqual(ends(1, /no entry for 1 test: shop.spec.ts:2 › adds/));
    expect(suite.has("snapshot.json")).toBe(false);
    writeRows(["adds", "added", "3-1"]);
    expect(await suite.run("-u")).toEqual(ends(1, /entry 1 needs a "count"/));
    suite.write("snapshot.json", "{\n<<<<<<< HEAD\n}");
    expect(await suite.run("-u")).toEqual(ends(1, /snapshot.json:2: .*merge conflict/));
  });

  test("-u requires a renamed property, and fails on a plan that it cannot write only if that must change", async () => {
    const plan = { title: "added", properties: { sku: {} }, required: ["sku"] };
    setUp({ adds: open + tracks("added", 1, "{ id: 1 }") }, { plan: "plan.json" });
    suite.write("plan.json", { ...plan, additionalProperties: false });
    expect(await suite.run("-u")).toEqual(ends(0, /"id" is new, as required[^]*"sku" was in no/));
    expect(JSON.parse(suite.read("plan.json")).required).toEqual(["id"]);

    suite.configure({ plan: "plan.yaml" });
    suite.write("plan.yaml", "title: added\nrequired: [id]\n");
    expect((await suite.run("-u")).status).toBe(0);
    suite.write("plan.yaml", "title: added\nrequired: [sku]\n");
    expect(await suite.run("-u")).toEqual(ends(1, /RequiredMissing[^]*cannot be updated/));
  });
});
