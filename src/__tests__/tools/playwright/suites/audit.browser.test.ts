import { LIBRARY_NAMES } from "../../../../../scripts/lib/libraryShop.cjs";
import { describeInChromium } from "../../../helpers/chromium";
import { failedIn, specOf, useSuite } from "../../../helpers/suite";

jest.setTimeout(300_000);

/** Each issue of a report, as "count code" with the titles of its tests. */
const issuesIn = (output) =>
  Array.from(
    output.split("\nAnalytics\n")[1].matchAll(/^ +(\d+×) {2}(\w+) .*\n((?: +in .*\n)*)/gm),
    ([, count, code, tests]) =>
      [count, code, ...(tests.match(/(?<= › )\w+/g) ?? []).sort()].join(" "),
  );

describeInChromium("an audit, with the real libraries", () => {
  const suite = useSuite();

  test("catches a handler that tracks twice at each vendor, and not two quick clicks", async () => {
    const tests = LIBRARY_NAMES.flatMap((name) => [
      [name, `await page.goto("/?with=${name}"); await page.click("#twice");`],
      [
        `${name}_clicks`,
        `await page.goto("/?with=${name}"); await page.dblclick("#add"); await page.click("#add");`,
      ],
    ]);
    suite.write("twice.spec.ts", specOf(Object.fromEntries(tests)));
    suite.configure({ audit: true, record: "run.ndjson" });
    const { status, output } = await suite.run();
    expect([status, issuesIn(output)]).toEqual([
      1,
      [`7× DuplicateEvent ${[...LIBRARY_NAMES].sort().join(" ")}`],
    ]);
  });

  test("knows an action from a timer, a reload, a second tab and a return", async () => {
    const open = 'await page.goto("/?with=mixpanel,snowplow");';
    const pause = "await new Promise((resolve) => setTimeout(resolve, 300));";
    const view = `await page.evaluate(async () => { ${pause} trackPage(); });`;
    const go = (path) => `await page.evaluate(() => history.pushState(null, "", "${path}"));`;
    suite.write(
      "actions.spec.ts",
      specOf({
        timer: `${open} await page.evaluate(async () => { for (const n of [1, 2, 3, 4]) { track("watching", {}); ${pause} } });`,
        reload: `${open} for (const n of [1, 2]) { await page.reload(); await page.evaluate('track("shown", {}); trackPage()'); }`,
        tabs: `${open} const other = await context.newPage(); await other.goto(page.url());
          await Promise.all([page, other].map((each) => each.evaluate('track("shown", {}); trackPage()')));`,
        returns: `await page.goto("/a?with=snowplow"); ${view} ${go("/b")} ${go("/a?with=snowplow")} ${view}`,
        views: `await page.goto("/?with=snowplow"); ${view} await page.click("#add"); ${view}`,
      }),
    );
    suite.configure({ audit: true });
    expect(issuesIn((await suite.run()).output).sort()).toEqual(["1× DuplicateEvent views"]);
  });

  test("two presses are two actions, however late their events are tracked", async () => {
    const handle = (
      body,
      more = "",
    ) => `await page.goto("/?with=snowplow,ga4${more}"); await page.evaluate(() => {
      self.queued = []; for (const id of ["add", "help"]) on(id, async () => { ${body} }); });
      await page.click("#add"); await page.click("#help");`;
    suite.write(
      "rows.spec.ts",
      specOf({
        awaited: `${handle('await new Promise((resolve) => setTimeout(resolve, 300)); track("deleted", {});', ",posthog")} await page.waitForTimeout(400);`,
        replayed: `${handle('queued.push("liked");')} await page.evaluate("queued.forEach((name) => track(name, {}))");`,
        twice: `await page.goto("/?with=snowplow"); await page.evaluate("trackPage()"); await page.click("#add"); await page.waitForTimeout(2000); await page.click("#twice");`,
      }),
    );
    suite.configure({ audit: true });
    expect(issuesIn((await suite.run()).output)).toEqual(["1× DuplicateEvent twice"]);
  });

  test("withoutConsent waits for a library whose script is still under way", async () => {
    suite.write(
      "late.spec.ts",
      specOf({
        late: `await page.goto("/?with=none");
          await page.route("/late.js", (route) => setTimeout(() => route.fulfill({ body: 'navigator.sendBeacon("https://www.google-analytics.com/g/collect?v=2&tid=G-1&cid=1&en=page_view")' }), 400));
          await traffic.withoutConsent(() => Promise.all([page.waitForRequest("/late.js"), page.evaluate(() => void document.head.append(Object.assign(document.createElement("script"), { src: "/late.js" })))]));`,
      }),
    );
    suite.configure({});
    expect(issuesIn((await suite.run()).output)).toEqual(["1× TrackedWithoutConsent late"]);
  });

  test("an event that is refused or blocked is not delivered, and one that the test aborts is no issue", async () => {
    const add =
      'await page.goto("/?with=snowplow"); await page.click("#add"); await traffic.issues();';
    const csp = `await page.route("/?with=*", async (route) => route.fulfill({ response: await route.fetch(), headers: { "Content-Type": "text/html", "Content-Security-Policy": "connect-src 'self'" } }));`;
    suite.write(
      "refused.spec.ts",
      specOf({
        refused: `await page.route("**/tp2", (route) => route.fulfill({ status: 403 })); ${add}`,
        blocked: csp + add,
        aborted: `await page.route("**/tp2", (route) => route.abort()); ${add}`,
        answered: add,
      }),
    );
    suite.configure({ audit: true });
    expect(issuesIn((await suite.run()).output)).toEqual(["2× NotDelivered blocked refused"]);
  });

  test("withoutConsent blames what is tracked in its steps alone, with no audit", async () => {
    const denied = "https://www.google-analytics.com/g/collect?v=2&tid=G-1&cid=1&en=page_view&gcs=";
    const ping = (code) => `await page.evaluate(() => navigator.sendBeacon("${denied}${code}"));`;
    suite.write(
      "consent.spec.ts",
      specOf({
        steps: `await page.goto("/"); await page.click("#twice");
          expect(await traffic.withoutConsent(() => page.click("#add").then(() => 7))).toBe(7);
          await page.click("#twice");
          expect(await traffic.issues()).toMatchObject(Array(7).fill({ code: "TrackedWithoutConsent", eventName: "product_added" }));`,
        own: `await traffic.withoutConsent(async () => { await page.goto("/?with=posthog"); ${ping("G101")} });`,
        denied: `await traffic.withoutConsent(async () => { await page.goto("/thanks"); ${ping("G100")} ${ping("G110")} });`,
      }),
    );
    suite.configure({ audit: false });
    const { status, output } = await suite.run();
    const counts = issuesIn(output).map((line) => line.replace(" TrackedWithoutConsent", ""));
    expect([status, failedIn({ output })]).toEqual([1, ["own", "steps"]]);
    expect(counts.sort()).toEqual(["1× own", "1× own", ...Array(7).fill("1× steps")]);
    expect((await suite.run("-g", "denied")).status).toBe(0);
  });
});
