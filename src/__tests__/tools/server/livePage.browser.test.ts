// The local Inspector's page, while its plan, its server and its events change.
import { spawnSync } from "node:child_process";
import { bundle, describeInChromium, root, useBrowser } from "../../helpers/chromium";
import { useCli } from "../../helpers/cli";
import { eventually, sleep } from "../../helpers/wait";

const planWith = (size, more) => [
  { title: "Pay", properties: { size }, ...more },
  { title: "Pay Later" },
];

describeInChromium("the local Inspector's page", () => {
  const site = useBrowser();
  const cli = useCli();
  let server, page;

  async function start(plan, ...flags) {
    server = await cli.dev(...(plan ? ["--plan", cli.write("plan.json", plan)] : []), ...flags);
    page = await site.open("/", server.url);
  }
  const expectTexts = (selector, expected) =>
    eventually(async () => expect(await page.locator(selector).allInnerTexts()).toEqual(expected));
  const expectText = (selector, text) => expectTexts(selector, [expect.stringContaining(text)]);
  const post = (...events) =>
    server.post(events.map(([event, properties]) => ({ event, properties })));

  async function openApp(origin) {
    const app = await site.open("/", origin);
    await app.addScriptTag({
      content: bundle('self.AvoInspector = require("avo-inspector").AvoInspector'),
    });
    const options = { apiKey: "key", env: "dev", version: "1", endpoint: server.url };
    await app.evaluate(
      (options) => void (self.inspector = new self.AvoInspector(options)),
      options,
    );
    return () =>
      app.evaluate(() =>
        self.inspector
          .trackSchemaFromEvent("Pay", { size: "L" })
          .then(() => self.inspector.flush()),
      );
  }

  test("gives an SDK the new verdict after an edit, and checks earlier events again", async () => {
    await start(planWith({ enum: ["S"] }));
    const track = await openApp();
    await track();
    await post(["Pay", { size: "S" }]);
    await expectTexts(".row.bad .source", ["Inspector"]);
    cli.write("plan.json", planWith({ enum: ["L"] }));
    await expectText("#plan-notice", "2 events checked again");
    await expectText("#detail", "NotInAllowedValues");
    await track();
    const counts = (await server.get("/api/events")).map(({ issues }) => issues.length);
    expect(counts).toEqual([0, 1, 0]);
  });

  test("lets only loopback and named origins read the plan", async () => {
    await start(planWith({}), "--allow-origin", "https://Staging.example/");
    const statusFor = async (origin) =>
      (
        await fetch(`${server.url}/trackingPlan/eventSpec?eventName=Pay`, {
          headers: origin && { origin },
        })
      ).status;
    const origins = [
      undefined,
      "http://app.localhost:3000",
      "https://staging.example",
      "null",
      "http://localhost.example",
    ];
    expect(await Promise.all(origins.map(statusFor))).toEqual([200, 200, 200, 403, 403]);
    await (
      await openApp(site.insecureUrl)
    )();
    await eventually(() => expect(server.stderr).toContain(`--allow-origin ${site.insecureUrl}`));
    await expectTexts(".row .name", ["Pay"]);
  });

  test("shows the new run's events after a restart", async () => {
    await start();
    await post(["Old"]);
    await page.click(".row");
    await server.stop();
    server = await cli.dev("--port", new URL(server.url).port);
    await post(["New"]);
    await expectTexts(".row .name, #detail h2", ["New", "New"]);
  });

  test("marks the rarer type, even if it came first", async () => {
    await start();
    await post(
      ["Pay", { total: "1" }],
      ...Array.from({ length: 19 }, (_, total) => ["Pay", { total }]),
    );
    await expectText("#events-count", "20");
    await page.click(".row.bad");
    await expectText("#detail .property.bad", "string");
  });

  test("shows the plan's warnings", async () => {
    await start({ title: "Pay", properties: { properties: {} } });
    await expectText("#plan-warnings", 'Pay has one property, "properties"');
  });

  test("loses no click, focus or scroll position while events stream in", async () => {
    await start(planWith({}));
    await post(...Array.from({ length: 30 }, (_, n) => [`Unplanned ${n}`]));
    const stream = setInterval(() => post(["Unplanned 20"]).catch(() => {}), 20);
    try {
      for (let clicks = 0; clicks < 5; clicks++) {
        await page.click("#issues-tab");
        await page.locator(".issue").nth(20).click({ delay: 400 });
        await expectText("#one-issue:visible", "not in the plan");
      }
      await page.click("#issues-tab");
      await page.locator(".issue").nth(20).focus();
      const state = () =>
        page.evaluate(() => [
          (self.focused ??= document.activeElement) === document.activeElement,
          document.querySelector("main").scrollTop,
        ]);
      const [, top] = await state();
      await sleep(1000);
      expect([top > 0, await state()]).toEqual([true, [true, top]]);
    } finally {
      clearInterval(stream);
    }
  });

  test("lists one event alone from Coverage, finds a value, and clears its filter", async () => {
    await start(planWith({}));
    await post(["Pay", { size: { label: "Huge" } }], ["Pay Later"]);
    await page.fill("#search", "huge");
    await expectTexts(".row .name", ["Pay"]);
    await page.click("#coverage-tab");
    await page.getByRole("button", { name: "Pay", exact: true }).click();
    await expectText("#one-issue:visible", "Only Pay");
    await expectTexts(".row .name", ["Pay"]);
    await page.fill("#search", "nothing");
    await page.click("#clear");
    await expectText("#welcome:visible", "Waiting");
    await post(["Pay Later"]);
    await expectTexts(".row .name", ["Pay Later"]);
  });

  test("says when the server is suspended", async () => {
    await start();
    server.signal("SIGSTOP");
    await expectText("#status", "Disconnected").finally(() => server.signal("SIGCONT"));
    await expectText("#status", "Live");
  });

  test.each([400, 740])("keeps its banner and names readable at %i px", async (width) => {
    await start(planWith({ enum: Array.from({ length: 80 }, (_, n) => `size ${n}`) }));
    await page.setViewportSize({ width, height: 700 });
    await post(["Checkout Shipping Address Validation Failed"], ["Pay", { size: "x" }]);
    const cutOff = () =>
      page.$$eval(
        "html, main, #list, .row .name",
        (all) => all.filter((each) => each.scrollWidth > each.clientWidth).length,
      );
    await expectText("#events-count", "2");
    expect(await cutOff()).toBe(0);
    await page.click("#issues-tab");
    await page.getByText("NotInAllowedValues").last().click();
    await expectTexts(".row .name", ["Pay"]);
    const [row, list] = await Promise.all(
      [".row", "#list"].map((each) => page.locator(each).boundingBox()),
    );
    expect([await cutOff(), row.y + row.height <= list.y + list.height]).toEqual([0, true]);
  });

  test("the demo says how to take another port", async () => {
    await start();
    const { stderr } = spawnSync(
      process.execPath,
      ["examples/shop/demo.mjs", new URL(server.url).port],
      { cwd: root },
    );
    expect(String(stderr)).toContain("npm run demo -- 0");
  });
});
