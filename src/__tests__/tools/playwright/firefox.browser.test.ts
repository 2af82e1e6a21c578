// Playwright 1.66 needs a BiDi command that Firefox ESR 153 does not have.
import { firefox } from "playwright-1.60";
import { firefoxLaunchOptions } from "../../../../scripts/lib/engines.cjs";
import { LIBRARY_NAMES, startLibraryShop } from "../../../../scripts/lib/libraryShop.cjs";
import { inspectTraffic } from "../../../../dist/playwright/index";
import { describeEngine } from "../../helpers/engine";

jest.setTimeout(200_000);

describeEngine("Firefox", () => {
  let browser, shop;
  beforeAll(async () => {
    shop = await startLibraryShop();
    browser = await firefox.launch(firefoxLaunchOptions());
  });
  afterAll(() => Promise.all([browser?.close(), shop.close()]));

  let context, page, traffic, written;
  beforeEach(async () => {
    written = jest.spyOn(process.stderr, "write").mockImplementation(() => true);
    context = await browser.newContext();
    // Other suites share the cores.
    context.setDefaultTimeout(90_000);
    traffic = await inspectTraffic(context, { block: true, hideAutomation: true });
    page = await context.newPage();
  });
  afterEach(() => (written.mockRestore(), context.close()));

  async function trackAndLeave() {
    await page.evaluate('track("leaving", { n: 1 }); location.href = "/thanks"');
    await page.waitForURL("**/thanks");
  }
  async function seenNames() {
    await traffic.issues();
    return traffic.events.map(({ event }) => event).sort();
  }

  test("sees each library's events once, also before a navigation, and warns of its limits", async () => {
    await page.goto(shop.url);
    await page.click("#add");
    await traffic.issues();
    await trackAndLeave();
    expect(await seenNames()).toEqual(
      ["leaving", "product_added"].flatMap((name) => LIBRARY_NAMES.map(() => name)),
    );
    expect(written.mock.calls.flat()).toEqual([expect.stringContaining("has no CDP")]);
  });

  test("sees the events of a popup, and of the page that it hides", async () => {
    await page.goto(`${shop.url}/?with=snowplow,amplitude`);
    const [popup] = await Promise.all([page.waitForEvent("popup"), page.click("#help")]);
    await popup.waitForLoadState();
    await popup.evaluate('track("in_popup", { n: 1 })');
    await traffic.issues();
    await trackAndLeave();
    expect(await seenNames()).toEqual(["in_popup", "in_popup", "leaving", "leaving"]);
  });
});
