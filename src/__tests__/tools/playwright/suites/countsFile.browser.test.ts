import { join } from "node:path";
import { describeInChromium } from "../../../helpers/chromium";
import { ends, failedIn, specOf, useSuite } from "../../../helpers/suite";

jest.setTimeout(400_000);

const open = 'await page.goto("/?with=snowplow");';
const tracks = (name, times = 1, properties = "{}") =>
  `for (let n = 0; n < ${times}; n++) await page.evaluate(() => track("${name}", ${properties}));`;

describeInChromium("a snapshot of format 1", () => {
  const suite = useSuite();
  const events = () => JSON.parse(suite.read("snapshot.json")).sent.map(({ event }) => event);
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

  test("holds each test to its counts, for the vendors that it lists", async () => {
    const pixel =
      'await page.evaluate(() => void (new Image().src = "https://www.facebook.com/tr/?id=1&ev=Lead"));';
    setUp({ adds: open + tracks("added", 2), pays: open + tracks("paid") + pixel, quiet: open });
    writeRows(["adds", "added", 1], ["pays", "paid", 1]);
    const result = await suite.run();
    expect(result).toEqual(
      ends(1, /added: The event to Snowplow was sent 2 times.* may be doubled/),
    );
    expect([failedIn(result), suite.has("shop.spec.ts-snapshots")]).toEqual([["adds"], false]);
  });

  test("-u moves each test to a file of its own, with its ranges", async () => {
    setUp({
      adds: open + tracks("added", 2) + tracks("ticked", 2, "{ n: Math.random() }"),
      pays: open + tracks("paid"),
    });
    writeRows(
      ["adds", "added", "1-3"],
      ["adds", "ticked", "any"],
      ["adds", "dropped", 1],
      ["pays", "paid", 1],
      ["gone", "old", 1],
    );
    expect((await suite.run("-u", "-g", "adds")).status).toBe(0);
    expect(suite.linesOf("adds")).toEqual([
      expect.stringMatching(/^added → snowplow .*\{\} {2}×1-3$/),
      "ticked → snowplow  *  ×any",
    ]);
    expect(events()).toEqual(["paid", "old"]);
    expect((await suite.run("-u")).status).toBe(0);
    expect([suite.has("snapshot.json"), (await suite.run()).status]).toEqual([false, 0]);
  });

  test("keeps projects apart, and leaves alone one that did not run", async () => {
    const projects = [{ name: "desktop" }, { name: "mobile" }];
    setUp({ adds: open + tracks("added") }, {}, { projects });
    writeRows(["adds", "added", 1, "desktop"], ["adds", "added", 2, "mobile"]);
    expect((await suite.run("-u", "--project", "desktop")).status).toBe(0);
    expect(await suite.run()).toEqual(ends(1, /1 failed\n +\[mobile\][^]*1 issue/));
  });

  test("works in a shard, in merge-reports and with a baseline, by each test's last attempt", async () => {
    const flaky = tracks("added", "2 - test.info().retry") + "expect(test.info().retry).toBe(1);";
    setUp({ adds: open + flaky, pays: open }, {}, { retries: 1 });
    writeRows(["adds", "added", 1], ["pays", "paid", 1]);
    const blobs = join(suite.app.folder, "e2e/blobs");
    for (const shard of [1, 2]) {
      const path = join(blobs, `${shard}.zip`);
      suite.env = { PLAYWRIGHT_BLOB_OUTPUT_FILE: path, PWTEST_BLOB_DO_NOT_REMOVE: "1" };
      const { status } = await suite.run(`--shard=${shard}/2`, "--reporter=blob");
      expect(status).toBe(0);
    }
    const merge = () => suite.playwright("merge-reports", blobs);
    expect(await merge()).toEqual(ends(1, /was not sent.\n +in shop.spec.ts:3 › pays[^]*1 issue/));
    const kind = "snowplow in shop.spec.ts › pays";
    suite.write("known.json", [{ eventName: "paid", code: "SnapshotMismatch", kind }]);
    suite.configure({ snapshot: "snapshot.json", baseline: "known.json" });
    expect(await merge()).toEqual(ends(0, /1 known issue/));
  });

  test("is named if it is broken", async () => {
    setUp({ adds: open + tracks("added") });
    writeRows(["adds", "added", "3-1"]);
    expect(await suite.run("-u")).toEqual(ends(1, /entry 1 needs .*"count"/));
    suite.write("snapshot.json", "{\n<<<<<<< HEAD\n}");
    expect(await suite.run("-u")).toEqual(ends(1, /snapshot.json:2: .*merge conflict/));
  });
});
