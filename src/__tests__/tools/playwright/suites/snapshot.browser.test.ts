import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describeInChromium } from "../../../helpers/chromium";
import { ends, failedIn, IMPORT, specOf, useSuite } from "../../../helpers/suite";

jest.setTimeout(400_000);

const open = (libraries = "snowplow") => `await page.goto("/?with=${libraries}");`;
const tracks = (name, properties = "{}") =>
  `await page.evaluate(() => track("${name}", ${properties}));`;

describeInChromium("the snapshot", () => {
  const suite = useSuite();
  const edit = (title, change) =>
    suite.write(suite.snapshotOf(title), change(suite.read(suite.snapshotOf(title))));
  const withoutHashes = (title) =>
    suite.linesOf(title).map((line) => line.replace(/ → .*? {2}/, " "));

  test("is written by a first run, which fails despite retries, and says why a test sent nothing", async () => {
    const silent = `await page.route("https://cdn.segment.com/**", (route) => route.abort()); ${open("none")}
      await page.addScriptTag({ url: "https://cdn.segment.com/a.js" }).catch(() => {});`;
    suite.write(
      "shop.spec.ts",
      specOf({ adds: open() + tracks("added"), silent }) + 'test("api", () => {});',
    );
    suite.configureFixture({ snapshot: true }, { retries: 2 });
    expect((await suite.run("--update-snapshots=none")).status).toBe(1);
    expect(suite.has("shop.spec.ts-snapshots")).toBe(false);
    expect((await suite.run("--ignore-snapshots")).status).toBe(0);

    const first = await suite.run();
    expect(first).toEqual(
      ends(1, /"silent" sent no analytics events. A request for Segment's script/),
    );
    expect(failedIn(first)).toEqual(["adds", "silent"]);
    expect(readdirSync(join(suite.app.folder, "e2e/shop.spec.ts-snapshots"))).toEqual([
      expect.stringMatching(/^adds-\w{4}-analytics.txt$/),
      expect.stringMatching(/^silent-\w{4}-analytics.txt$/),
    ]);
    expect(suite.linesOf("silent")).toEqual(["The test sent no analytics events."]);
    edit("adds", (text) => "\ufeff" + text.replaceAll("\n", "\r\n"));
    expect((await suite.run()).status).toBe(0);
  });

  test("-u keeps wildcards and ranges, and the config masks properties and ignores events", async () => {
    const specWith = (sku) =>
      specOf({
        adds:
          open() +
          tracks("added", `{ sku: "${sku}", seat: Math.random(), row: Math.random() }`) +
          tracks("noise", "{ n: Math.random() }"),
      });
    suite.write("shop.spec.ts", specWith("A"));
    suite.configureFixture({ snapshot: { mask: "row", ignore: ["noi*"] } });
    await suite.run("-u");
    expect(await suite.run()).toEqual(ends(1, /"seat" is 0.*[^]*write "\*" for a value/));
    edit(
      "adds",
      (text) =>
        text.replace(/"seat": [\d.e-]+(.*)/, '"seat": *$1  x1-3') +
        "# Why\nrare → snowplow  *  ×0-1\n",
    );
    expect((await suite.run()).status).toBe(0);
    suite.write("shop.spec.ts", specWith("B"));
    expect((await suite.run("-u")).status).toBe(0);
    expect(withoutHashes("adds")).toEqual([
      "# Why",
      'added { "row": "*", "seat": "*", "sku": "B" }  ×1-3',
      "rare *  ×0-1",
    ]);
  });

  test("says that an event may be doubled, and adds nothing to a test that has failed", async () => {
    const pause = "await page.waitForTimeout(300);";
    suite.write("shop.spec.ts", specOf({ adds: open() + tracks("added"), fails: open() }));
    suite.configureFixture({ snapshot: true });
    await suite.run("-u");
    suite.write(
      "shop.spec.ts",
      specOf({
        adds: open() + tracks("added") + pause + tracks("added"),
        fails: `${open() + tracks("other")} throw new Error("own");`,
      }),
    );
    const { output } = await suite.run();
    expect(output).toContain("was sent 2 times, and the snapshot expects 1. It may be doubled.");
    expect(output).not.toMatch(/a range|other:/);
  });

  test("takes an event on a short timer as optional, whether a run is slow enough to see it or not", async () => {
    const libraries = "segment,amplitude,mixpanel,posthog,rudderstack,snowplow";
    const timers = 'setTimeout(track, 1800, "searched", {}); setTimeout(track, 9000, "idle", {});';
    const body = `${open(libraries) + tracks("typed")} await traffic.issues(); await page.evaluate(() => { ${timers} });
      if (process.env.SLOW) await page.waitForTimeout(2500);`;
    suite.write("shop.spec.ts", specOf({ searches: body }));
    suite.configure({}, { use: { analytics: { snapshot: true, plan: "plan.json" } } });
    expect((await suite.run("-u")).status).toBe(0);
    const lines = withoutHashes("searches").filter((line) => /^(searched|idle)/.test(line));
    expect(lines).toEqual(Array(6).fill("searched {}  ×0-1"));
    expect((await suite.run()).status).toBe(0);
    suite.env = { SLOW: "1" };
    expect((await suite.run()).status).toBe(0);

    edit("searches", (text) => text.replaceAll("  ×0-1", ""));
    suite.env = {};
    expect((await suite.run()).status).toBe(0);
  });

  test("a planned event that need not come is not missing", async () => {
    suite.write("shop.spec.ts", specOf({ adds: open() + tracks("added") }));
    suite.write("plan.json", [{ title: "added" }, { title: "rare" }]);
    suite.configure({ plan: "plan.json", snapshot: true });
    expect(await suite.run("--update-snapshots=missing")).toEqual(ends(1, /MissingEvent/));
    edit("adds", (text) => text + "rare → snowplow  {}  ×0-1\n");
    expect((await suite.run()).status).toBe(0);
  });

  test("no file or report has an address or a token, and the reporter still finds them", async () => {
    const secrets = [
      "kim.lee",
      "Zx81kLmQp0aa7TTyu3VbAAAA12",
      "c2lnbmF0dXJlLW9mLWtpbQ",
      "4111111111111111",
      "9f8e7d6c5b4a3f2e",
    ];
    const properties = `{ to: "${secrets[0]}@shop.test", link: "/join?mail=${secrets[0]}%40shop.test&reset_token=${secrets[1]}",
      jwt: "eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiJraW0ifQ.${secrets[2]}", card: ${secrets[3]}, path: "/invite/${secrets[4]}" }`;
    // Playwright prints the lines of a failed test.
    suite.env = { CODE: `track("shared", ${properties})` };
    suite.write(
      "shop.spec.ts",
      specOf({ shares: `${open()} await page.evaluate(process.env.CODE);` }),
    );
    suite.configure({ snapshot: true, record: "run.ndjson" });
    const kindsIn = ({ output }) =>
      output.split("\nAnalytics\n").map((part) => part.match(/"\w+" holds an? [\w-]+/g));
    const result = await suite.run("-u");
    const [inTest, inSummary] = kindsIn(result);
    expect([inTest.length, inSummary]).toEqual([5, inTest]);
    const folder = join(suite.app.folder, "e2e");
    const files = readdirSync(folder, { recursive: true }).filter((name) =>
      /\.(txt|ndjson)$/.test(name),
    );
    const all =
      result.output + files.map((name) => readFileSync(join(folder, name), "utf8")).join();
    expect(all).toContain("PersonalData");
    expect(secrets.filter((secret) => all.includes(secret))).toEqual([]);
  });

  test("leaves out what a hook sent, and a file's own options do not switch it off", async () => {
    suite.write(
      "shop.spec.ts",
      `${IMPORT} let page; test.use({ analytics: { dataLayer: true } });
      test.beforeAll(async ({ browser }) => { page = await browser.newPage(); await page.goto("/?with=posthog"); });
      test("looks", async () => void (await page.reload()));`,
    );
    suite.configure({}, { use: { analytics: { plan: "plan.json", snapshot: true } } });
    expect(await suite.run("-u")).toEqual(ends(0, /No plan was drafted/));
    expect(withoutHashes("looks")).toEqual(['$pageview { "title": "Shop" }']);
  });
});
