// Regressions from public bug reports. Each keeps its event's name and types.
import { describeInChromium } from "../../../helpers/chromium";
import { ends, failedIn, IMPORT, useSuite } from "../../../helpers/suite";

jest.setTimeout(400_000);

const USER = '"3b241101-e2bb-4255-8caf-4136c566a962"';
/** Each is the page's libraries and its code, in which `bug` says whether it has regressed. */
const APPS = {
  cents: [
    "ga4",
    'track("order_completed", { total: bug ? 8388 : 83.88, order_id: crypto.randomUUID() })',
  ],
  label: ["mixpanel", 'track("Clicked", { label: bug ? "buy" : "Buy", sent_at: new Date() })'],
  inverted: ["ga4", 'track("Saved", { first_time: !bug, duration: performance.now() })'],
  empty: ["amplitude", 'track("Searched", { query: bug ? "" : "mug", url: location.href })'],
  items: [
    "snowplow",
    `const ids = [1, 2, 3].map(() => crypto.randomUUID());
    track("Viewed", { items: ids.map((id) => ({ id: bug ? ids[0] : id })) })`,
  ],
  rows: [
    "snowplow",
    `const ids = [1, 2, 3].map(() => crypto.randomUUID());
    for (const id of ids) { track("Row Shown", { id: bug ? ids[0] : id }); await new Promise((done) => setTimeout(done, 300)); }`,
  ],
  optional: ["posthog", 'track("Added", { sku: "A", ...(!bug && { coupon: "TEN" }) })'],
  path: [
    "segment",
    'history.pushState(null, "", "/cart"); await segment.page(bug ? { path: "/" } : {})',
  ],
  key: ["rudderstack", 'track("Added", {})'],
  logout: ["posthog", `posthog.identify(${USER}); if (!bug) posthog.reset(); track("Browsed", {})`],
  signout: [
    "mixpanel",
    `mixpanelLibrary.identify(${USER}); if (!bug) mixpanelLibrary.reset(); track("Browsed", {})`,
  ],
  order: [
    "segment",
    `const [library] = await segment;
    const steps = [() => library.identify(${USER}, { name: "Pat Doe" }), () => library.track("Signed In")];
    await Promise.all((bug ? steps.reverse() : steps).map((step) => step()))`,
  ],
  address: ["segment", `await segment.identify(bug ? "pat@shop.test" : ${USER})`],
};

const SPEC = `${IMPORT}
for (const [name, [libraries, code]] of Object.entries(${JSON.stringify(APPS)}))
  test(name, async ({ page }) => {
    const bug = process.env.BUGS.split(",").includes(name);
    await page.addInitScript("self.bug = " + bug + (bug && name === "key" ? "; self.writeKey = 'other'" : ""));
    await page.goto("/?with=" + libraries);
    await page.evaluate("(async () => { " + code + " })()");
  });`;

describeInChromium("a regression in a value", () => {
  const suite = useSuite();
  const runWith = (bugs, ...args) => (
    (suite.env = { BUGS: bugs.join() }),
    suite.run("--reporter=line", ...args)
  );

  test("fails its own test and no other, without our reporter", async () => {
    suite.write("shop.spec.ts", SPEC);
    suite.configureFixture({ snapshot: true });
    expect(await runWith([], "-u")).toEqual(ends(0, /13 passed/));
    expect(
      ["cents", "items", "rows", "path", "order"].flatMap((name) => suite.linesOf(name)),
    ).toEqual(
      [
        /^order_completed → ga4 \w{4}, anonymous {2}\{ "order_id": "<uuid>", "total": 83.88 \}$/,
        /^Viewed → .*\[\{ "id": "<uuid>" \}, \{ "id": "<uuid 2>" \}, \{ "id": "<uuid 3>" \}\]/,
        /^Row Shown → .*\{ "id": "<uuids>" \} {2}×3$/,
        /^page → segment \w{4}, anonymous, \/cart {2}\{\}$/,
        /^Signed In → segment \w{4}, identified by uuid {2}\{\}$/,
        /^identify → segment \w{4}, identified by uuid {2}\{ "name": "<string>" \}$/,
      ].map((pattern) => expect.stringMatching(pattern)),
    );

    const outputs = [];
    for (const half of [0, 1]) {
      const bugs = Object.keys(APPS).filter((_, index) => index % 2 === half);
      const result = await runWith(bugs);
      expect(failedIn(result)).toEqual(bugs.sort());
      outputs.push(result.output);
    }
    expect(outputs.join()).toContain('"total" is 8388, and was 83.88');
    expect(outputs.join()).not.toContain("pat@shop.test");
  });
});
