import { inspectTraffic } from "../../../../dist/playwright/index";
import { bundle, describeInChromium, useBrowser } from "../../helpers/chromium";
import { useCli } from "../../helpers/cli";
import { LIBRARIES, sourceOf } from "../../helpers/libraries";
import { object } from "../../helpers/plans";
import { eventually } from "../../helpers/wait";

const cli = useCli();

const plan = {
  title: "buy",
  ...object({ price: { type: "number" }, note: { type: "string" } }, ["price"]),
};
/** Long enough for the libraries that gzip. */
const note = "größe 😀 +&% ".repeat(200);
const FLAGS = ["--plan", "plan.json", "--ignore", "VendorLimit"];
/** Mixpanel ignores a browser that calls itself headless. */
const userAgent =
  "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 Chrome/140.0.0.0 Safari/537.36";

describeInChromium("the real libraries", () => {
  const site = useBrowser();

  describe.each(Object.entries(LIBRARIES))("%s", (library, code) => {
    test.each(["pointed at dev", "calling its own host"])(
      "%s: the listener, a HAR and dev find the one mistake",
      async (mode) => {
        cli.write("plan.json", plan);
        const server = await cli.dev(...FLAGS);
        await site.context.close();
        site.context = await site.browser.newContext({
          userAgent,
          recordHar: { path: cli.path("site.har"), content: "attach" },
        });
        await site.context.route(/^https:/, async (route, request) => {
          const url = request.url().replace(/^https:\/\/[^/]+/, server.url);
          await route.fulfill({ response: await route.fetch({ url }) }).catch(() => {});
        });
        const traffic = await inspectTraffic(site.context, {
          plan,
          block: false,
          ignore: "VendorLimit",
          record: cli.path("events.ndjson"),
        });

        const page = await site.open("/?utm_source=mail&gclid=1");
        if (mode === "pointed at dev") await page.evaluate((url) => (self.host = url), server.url);
        await page.addScriptTag({ content: bundle(code) });
        await page.evaluate(
          (note) => [9.5, "9.50"].forEach((price) => self.track("buy", { price, note })),
          note,
        );
        await eventually(async () => expect(await server.get("/api/events")).toHaveLength(2));

        const expected = [
          {
            code: "TypeMismatch",
            eventName: "buy",
            propertyName: "price",
            message: expect.any(String),
            count: 1,
          },
        ];
        expect(await traffic.issues()).toEqual(expected);
        expect(traffic.events).toHaveLength(2);
        expect(traffic.events).toContainEqual({
          event: "buy",
          source: sourceOf(library),
          properties: expect.objectContaining({
            price: 9.5,
            note: expect.stringMatching(/^größe 😀 \+&% /),
          }),
        });
        expect(await server.get("/api/issues")).toEqual(expected);
        await site.context.unrouteAll({ behavior: "ignoreErrors" });
        await site.context.close();
        for (const file of ["site.har", "events.ndjson"]) {
          const { stdout, stderr } = cli.run(["check", "--json", ...FLAGS, file]);
          expect([JSON.parse(stdout), stderr]).toEqual([expected, ""]);
        }
      },
    );
  });
});
