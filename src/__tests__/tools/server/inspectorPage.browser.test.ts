import { readFileSync } from "node:fs";
import { bundle, describeInChromium, useBrowser } from "../../helpers/chromium";
import { useCli } from "../../helpers/cli";
import { keys } from "../../helpers/keys";
import { orderPlan } from "../../helpers/plans";
import { eventually } from "../../helpers/wait";

describeInChromium("the local Inspector's page", () => {
  const site = useBrowser();
  const cli = useCli();
  let server, page;

  beforeEach(async () => {
    server = await cli.dev(
      "--plan",
      cli.write("plan.json", orderPlan),
      "--private-key",
      "private.key",
    );
    page = await site.open("/", server.url);
  });

  const expectTexts = (selector, expected) =>
    eventually(async () => expect(await page.locator(selector).allInnerTexts()).toEqual(expected));
  const expectText = (selector, text) => expectTexts(selector, [expect.stringContaining(text)]);
  const post = (...events) =>
    server.post(events.map(([event, properties]) => ({ event, properties })));
  const postThree = () =>
    post(["Refund", { id: "a" }], ["Order", { id: "o-1", note: null }], ["Other", { colour: 1 }]);

  test("shows how to connect, then a real SDK's event with its violation and value", async () => {
    await expectText("#welcome:visible", `endpoint: "${server.url}"`);
    const app = await site.open();
    await app.addScriptTag({
      content: bundle('self.AvoInspector = require("avo-inspector").AvoInspector'),
    });
    await app.evaluate(
      (options) =>
        new self.AvoInspector(options).trackSchemaFromEvent("Order", {
          id: "o-1",
          note: null,
          items: [{ sku: "mug", count: 0 }],
        }),
      {
        apiKey: "key",
        env: "dev",
        version: "1",
        endpoint: server.url,
        publicEncryptionKey: keys.publicKey,
      },
    );
    await expectTexts("#rows .name", ["Order"]);
    await expectTexts("#detail .property.bad", [
      expect.stringMatching(/count\s+int\s+0\s+ValueBelowMin/),
      expect.stringMatching(/total\s+missing\s+RequiredMissing/),
    ]);
    await expectText("#detail", '"mug"');
    await expectTexts("#welcome:visible", []);
  });

  test("shows markup as text, under a policy that allows nothing from outside", async () => {
    const markup = "<img src=x onerror=alert(1)>";
    await post([markup, { [markup]: markup }]);
    await expectTexts("#rows .name, #detail h2, #detail .key", [markup, markup, markup]);
    await page.click("#issues-tab");
    await expectTexts("#issues-panel h2", [markup]);
    expect(await page.locator("main img").count()).toBe(0);
    expect((await fetch(server.url)).headers.get("content-security-policy")).toMatch(
      /^default-src 'none'; script-src 'self';/,
    );
  });

  test("searches, filters and selects by keyboard, and keeps its place as events arrive", async () => {
    await postThree();
    await expectTexts("#rows .name", ["Other", "Order", "Refund"]);
    await page.keyboard.type("/COLOUR");
    await expectTexts("#rows .name", ["Other"]);
    await page.fill("#search", "");
    for (const key of ["Tab", "Space"]) await page.keyboard.press(key);
    await expectTexts("#rows .name", ["Other", "Order"]);
    for (const key of ["Tab", "ArrowDown"]) await page.keyboard.press(key);
    await expectTexts("#detail h2", ["Order"]);

    await post(["Newest"]);
    await expectTexts("#rows .name", ["Newest", "Other", "Order"]);
    await expectTexts(":focus .name, #detail h2", ["Order", "Order"]);
    await page.keyboard.press("Escape");
    await expectTexts("#detail h2", ["Newest"]);
  });

  test("groups issues with their counts, and leads to their events", async () => {
    await postThree();
    await post(["Other"]);
    await page.click("#issues-tab");
    await expectTexts("#issues-panel .card", [
      expect.stringMatching(/Order[^]*RequiredMissing[^]*1 of 1/),
      expect.stringMatching(/Other[^]*UnexpectedEvent[^]*2 of 2/),
    ]);
    await page.click("#issues-panel >> text=Order");
    await expectTexts("#rows .name:visible", ["Order"]);
  });

  test("leads from an issue to the events that have it, and shows their share", async () => {
    await post(
      ["Refund", { id: "a" }],
      ["Refund", { id: 1 }],
      ["Refund", { x: 1 }],
      ["Refund", { id: 2 }],
    );
    await page.click("#issues-tab");
    await expectTexts("#issues-panel .badge", ["2 of 4 · 50%", "1 of 4 · 25%"]);
    await page.click("#issues-panel >> text=TypeMismatch");
    await expectTexts("#rows .name:visible", ["Refund", "Refund"]);
    await page.click("#one-issue");
    await expectTexts("#rows .name:visible", Array(4).fill("Refund"));
  });

  test("shows each event's source, and filters by it", async () => {
    await post(["Refund"]);
    await server.post({ type: "track", event: "Order" }, "/v1/t");
    await expectTexts("#rows .source", ["Segment", "Inspector"]);
    await page.selectOption("#source", "Segment");
    await expectTexts("#rows .name", ["Order"]);
  });

  test("shows automatic events dimmed with their page's URL, and can hide them", async () => {
    await expectText("#libraries", "Segment, RudderStack");
    const url = "https://shop.example/cart?<b>=1";
    await server.post({ type: "page", anonymousId: "a", properties: { url } }, "/v1/p");
    await expectTexts("#rows .automatic .name:visible", ["page"]);
    await expectText("#detail .page-url", url);
    await post(["Refund"]);
    await expectTexts("#rows .name", ["Refund", "page"]);
    await page.uncheck("#automatic");
    await expectTexts("#rows .name", ["Refund"]);
  });

  test("offers a draft when there is no plan", async () => {
    server = await cli.dev();
    await post(["Refund", { id: "a" }]);
    await page.goto(server.url + "/#coverage");
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page.click("text=Download a draft"),
    ]);
    expect(JSON.parse(readFileSync(await download.path(), "utf8"))).toMatchObject([
      { title: "Refund", required: ["id"] },
    ]);
  });

  test("lists the planned events not seen yet, and clears", async () => {
    await page.click("#coverage-tab");
    await post(["Order"]);
    await expectTexts(".unseen", ["Refund"]);
    await page.click("#clear");
    await expectTexts(".unseen", ["Order", "Refund"]);
  });

  test("fits a narrow window, and follows the colour scheme", async () => {
    await page.setViewportSize({ width: 340, height: 640 });
    await post(["x".repeat(200), { ["y".repeat(200)]: "z".repeat(200) }]);
    await expectText("#detail", "zzz");
    const overflowing = await page.$$eval(
      "html, main, #pane",
      (all) => all.filter((each) => each.scrollWidth > each.clientWidth).length,
    );
    expect(overflowing).toBe(0);
    const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
    const light = await background();
    await page.emulateMedia({ colorScheme: "dark" });
    expect(await background()).not.toBe(light);
  });

  test("says when the plan is broken, and when the server is gone", async () => {
    cli.write("plan.json", "{");
    await expectText("#plan-error", "last good plan");
    await server.stop();
    await expectText("#status", "Disconnected");
  });
});
