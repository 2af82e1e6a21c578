import { bundle, describeInChromium, useBrowser } from "../../helpers/chromium";
import { useCli } from "../../helpers/cli";
import { expectOpenEvent, open, plan, users } from "../../helpers/snowplow";

const cli = useCli();
const start = () => cli.dev("--plan", cli.write("plan.json", plan));

describeInChromium("the collector, from a page on another origin", () => {
  const site = useBrowser();

  test("validates the browser tracker's events", async () => {
    const server = await start();
    const page = await site.open("/", site.url.replace("127.0.0.1", "localhost"));
    await page.addScriptTag({
      content: bundle('self.snowplow = require("@snowplow/browser-tracker")'),
    });
    await page.evaluate(
      ([url, event, context]) => {
        self.snowplow.newTracker("t", url, { credentials: "include" });
        self.snowplow.trackSelfDescribingEvent({ event, context });
      },
      [server.url, open, users],
    );
    await expectOpenEvent(server);
  });

  test("validates an email's pixel", async () => {
    const server = await start();
    const wrap = (data) => JSON.stringify({ schema: "iglu:x", data });
    site.files["/"] =
      `<img src="${server.url}/i?${new URLSearchParams({ e: "ue", ue_pr: wrap(open), co: wrap(users) })}">`;
    const page = await site.open();
    expect(await page.evaluate(() => document.images[0].naturalWidth)).toBe(1);
    await expectOpenEvent(server);
  });
});
