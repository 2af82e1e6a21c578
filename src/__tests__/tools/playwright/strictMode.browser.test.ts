import { buildSync } from "esbuild";
import { inspectTraffic } from "../../../../dist/playwright/index";
import { describeInChromium, root, useBrowser } from "../../helpers/chromium";

/** A React app whose effect tracks an event, `times` times. */
function appOf(mode, wrapper, times) {
  const contents = `
    import { createElement, useEffect, ${wrapper} } from "react";
    import { createRoot } from "react-dom/client";
    function track() {
      const body = { type: "track", event: "viewed", anonymousId: "a", messageId: Math.random(), timestamp: Date.now() + 0.5 };
      fetch("/v1/t", { method: "POST", body: JSON.stringify(body) });
    }
    const Page = () => useEffect(() => Array.from({ length: ${times} }).forEach(track), []);
    createRoot(document.getElementById("root")).render(createElement(${wrapper}, null, createElement(Page)));`;
  const define = { "process.env.NODE_ENV": `"${mode}"` };
  const stdin = { contents, resolveDir: root };
  return buildSync({ stdin, define, bundle: true, write: false }).outputFiles[0].text;
}

describeInChromium("a React app", () => {
  const site = useBrowser();

  test.each([
    ["development", "StrictMode", 1, []],
    ["development", "Fragment", 2, ["DuplicateEvent"]],
    ["production", "StrictMode", 2, ["DuplicateEvent"]],
  ])(
    "built for %s, in %s, with %i calls, has the issues %j",
    async (mode, wrapper, times, codes) => {
      site.files["/"] = '<!doctype html><div id="root"></div><script src="/app.js"></script>';
      site.files["/app.js"] = appOf(mode, wrapper, times);
      const traffic = await inspectTraffic(site.context);
      await site.open();
      await traffic.waitFor("viewed");
      expect((await traffic.issues()).map(({ code }) => code)).toEqual(codes);
      expect(traffic.events).toHaveLength(2);
    },
  );
});
