import { readFileSync } from "node:fs";
import { join } from "node:path";
import { transformSync } from "esbuild";
import { root } from "../../helpers/chromium";
import { describeEngine, useEngine } from "../../helpers/engine";
import { ENTRIES } from "../../helpers/sdkPage";
import { eventually, never, numbered, sleep } from "../../helpers/wait";

const FIVE = numbered(5);
const trackFive = `create(); track(...${JSON.stringify(FIVE)});`;
/** Only a page's first batch goes within a second. */
const trackFiveLater = trackFive.replace(
  "track(",
  'track("first"); await inspector.flush(); track(',
);
/** The visitor's next page, which would send whatever was left in storage. */
const nextPage = `create(); await say("arrived"); finish();`;
const followLink = `document.body.appendChild(Object.assign(document.createElement("a"), { href: "/next" })).click();`;

/** The documented code, with the page's helper in place of its constructor. */
function consentRecipe() {
  const docs = readFileSync(join(root, "docs/sdk.md"), "utf8");
  const [, code] = /```ts\n([^`]*pageshow[^`]*)```/.exec(docs);
  const script = code
    .replace(/^import .*|^export /gm, "")
    .replace("new AvoInspector", "createInspector");
  return transformSync(script, { loader: "ts" }).code;
}

/** The ways to leave a page. Each engine runs them in a file of its own, and so in parallel. */
export function describeLeaving(engine) {
  describeEngine(engine, () => {
    const tab = useEngine(engine);
    const { api } = tab;

    describe.each(ENTRIES)("%s", (entry) => {
      async function expectOnceAfter(pages, names = FIVE) {
        await tab.run(entry, { "/next": nextPage, ...pages });
        await tab.hears("arrived");
        await tab.expectOnce(names);
      }

      test("a link", () => expectOnceAfter({ "/": trackFive + followLink }));

      test("a link, once the events are saved", () =>
        expectOnceAfter({ "/": `${trackFiveLater} await sleep(1000); ${followLink}` }, [
          "first",
          ...FIVE,
        ]));

      test("a link to a slow page, with a slow API", () => {
        api.answer = () => ({ wait: sleep(1500) });
        return expectOnceAfter({ "/": `${trackFive} location = "/next?slow";` });
      });

      test("a reload", () =>
        expectOnceAfter({
          "/": `if (sessionStorage.seen) { ${nextPage} return; }
            sessionStorage.seen = 1; ${trackFive} location.reload();`,
        }));

      test.each([0, 1000])("a window that closes itself after %i ms", (ms) =>
        expectOnceAfter(
          {
            "/": `const popup = open("/popup"); while (!popup.closed) await sleep(50);
            await sleep(300); ${nextPage}`,
            "/popup": `${ms ? `${trackFiveLater} await sleep(${ms});` : trackFive} close();`,
          },
          ms ? ["first", ...FIVE] : FIVE,
        ),
      );

      test("a window that its opener closes", () =>
        expectOnceAfter({
          "/": `const popup = open("/popup"); await until("tracked"); popup.close();
            await sleep(300); ${nextPage}`,
          "/popup": `${trackFive} say("tracked");`,
        }));

      test("a removed frame", () =>
        expectOnceAfter({
          "/": `const frame = Object.assign(document.createElement("iframe"), { src: "/frame" });
            document.body.append(frame); await until("tracked"); frame.remove();
            await sleep(300); ${nextPage}`,
          "/frame": `${trackFive} say("tracked");`,
        }));

      test.each([
        ["a link", followLink],
        ["a reload", "sessionStorage.seen = 1; location.reload();"],
      ])("%s, with a request in flight", (_, leave) => {
        api.answer = () => {
          api.answer = () => ({});
          tab.said.push("received");
          return { wait: never };
        };
        return expectOnceAfter(
          {
            "/": `if (sessionStorage.seen) { ${nextPage} return; }
              ${trackFive} inspector.constructor.networkTimeout = 20000; inspector.flush();
              await until("received"); track("last"); ${leave}`,
          },
          [...FIVE, "last"],
        );
      });

      test("an outage", async () => {
        api.answer = () => ({ status: 503 });
        await tab.run(entry, {
          "/": `${trackFive} await inspector.flush(); track("last"); ${followLink}`,
          "/next": `await say("left"); await until("up"); ${nextPage}`,
        });
        await tab.hears("left");
        api.answer = () => ({});
        tab.said.push("up");
        await tab.expectOnce([...FIVE, "last"]);
      });

      test("ten quick pages", () =>
        expectOnceAfter(
          {
            "/": `const n = Number(location.search.slice(1)); create(); track("e" + n);
              location = n < 9 ? "/?" + (n + 1) : "/next";`,
          },
          numbered(10),
        ));

      /** Only a page that is really restored runs this listener with `persisted`. */
      const onRestore = (code) => `addEventListener("pageshow", async (event) => {
        if (!event.persisted) return;
        await say("restored"); ${code} finish();
      });`;
      const goBack = `await sleep(300); history.back();`;
      const once = `if (sessionStorage.seen) return say("reloaded").then(finish); sessionStorage.seen = 1;`;

      async function expectRestore(pages, names) {
        await tab.run(entry, pages);
        await eventually(() => expect(tab.said.join()).toMatch(/restored|reloaded/));
        expect(tab.said).toContain("restored");
        await tab.expectOnce(names);
      }

      test("back, to an idle instance", () =>
        expectRestore(
          {
            "/": `${once} create(); ${onRestore('track("B"); inspector.flush();')} await sleep(300); ${followLink}`,
            "/next": goBack,
          },
          ["B"],
        ));

      test("back, to an instance that had events waiting", () =>
        expectRestore(
          {
            "/": `${once} ${trackFiveLater} ${onRestore('track("B"); inspector.flush();')} await sleep(1000); ${followLink}`,
            "/next": `create(); ${goBack}`,
          },
          ["first", ...FIVE, "B"],
        ));

      test("back, after consent was withdrawn, with the recipe in the docs", async () => {
        await tab.run(entry, {
          "/": `${once} localStorage.consent = "given";
            const hasConsent = () => localStorage.consent === "given";
            const createInspector = create;
            ${consentRecipe()}
            inspector.trackSchemaFromEvent("A", {});
            ${onRestore('inspector?.trackSchemaFromEvent("B", {}); self.inspector.flush(); say(Object.keys(localStorage));')}
            await sleep(300); ${followLink}`,
          "/next": `localStorage.consent = "withdrawn"; create().destroy({ discard: true }); ${goBack}`,
        });
        await tab.hears("restored");
        await tab.expectOnce(["A"]);
        expect(tab.said).toContain("consent");
      });

      test("back, after the next page has adopted the queue", async () => {
        api.answer = () => {
          api.answer = () => ({});
          return { status: 503 };
        };
        await expectRestore(
          {
            "/": `${once} ${trackFive} ${onRestore('track("B"); inspector.flush();')} await inspector.flush(); ${followLink}`,
            "/next": `create(); await sleep(1500); history.back();`,
          },
          [...FIVE, "B"],
        );
      });
    });
  });
}
