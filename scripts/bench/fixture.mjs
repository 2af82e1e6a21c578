// What the Playwright fixture adds to a test. A machine's speed drifts by more than that between
// runs, so a suite with the fixture and one without it run together, and take turns test by test.
import { once } from "node:events";
import { createServer } from "node:http";
import { median, verdict } from "./common.mjs";
import { withPlaywrightApp } from "./playwrightApp.mjs";

const TESTS = 101;
/** Lets a browser finish closing the last test's context before the other suite's test begins. */
const PAUSE_MS = 200;
const WORKLOADS = [
  { name: "five libraries", libraries: "segment,amplitude,mixpanel,posthog,snowplow", most: 250 },
  { name: "no library", libraries: "none", most: 50 },
];

/** Answers `/0` or `/1` when it is that suite's turn. With `?ms=`, the suite ends its turn. */
async function startReferee() {
  const times = [[], []];
  const waiting = [[], []];
  let turn = 0;
  const server = createServer((request, response) => {
    const { pathname, searchParams } = new URL(request.url, "http://localhost");
    const side = Number(pathname.slice(1));
    const startTurn = () => waiting[turn].pop()?.end();
    if (searchParams.has("ms")) {
      times[side].push(Number(searchParams.get("ms")));
      response.end();
      turn = undefined;
      setTimeout(() => ((turn = 1 - side), startTurn()), PAUSE_MS);
    } else if (side === turn) response.end();
    else waiting[side].push(response);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  return { times, server, url: `http://127.0.0.1:${server.address().port}` };
}

/** Playwright's own durations leave out a fixture that has its own timeout, as ours has. */
const timedInTurn = (url) => `async ({}, use) => {
  await fetch("${url}");
  const start = performance.now();
  await use();
  await fetch("${url}?ms=" + (performance.now() - start));
}`;

export const fixture = () =>
  withPlaywrightApp(async ({ runSuite }) => {
    for (const { name, libraries, most } of WORKLOADS) {
      const { times, server, url } = await startReferee();
      const suites = [
        { name: "without", from: "@playwright/test", reporters: [], expected: "" },
        {
          name: "with",
          from: "avo-inspector/playwright/test",
          analytics: { snapshot: true },
          reporters: [["avo-inspector/playwright/reporter"]],
          expected: libraries === "none" ? "No analytics event came" : "No issues in",
        },
      ];
      const body = `await page.goto("/?with=${libraries}"); await page.click("#add");`;
      const run = (suite, side) =>
        runSuite({ ...suite, body, count: TESTS, wrapper: timedInTurn(`${url}/${side}`) });
      await Promise.all(suites.map(run)).finally(() => server.close());

      const [without, withUs] = times.map(median);
      const added = withUs - without;
      const figures = `${withUs.toFixed(0)} ms, without us ${without.toFixed(0)} ms: ${added.toFixed(0)} ms more`;
      verdict(`The median test, ${name}`, figures, `at most ${most} ms`, added <= most);
    }
  });
