import {
  expect as baseExpect,
  test as base,
  type Expect,
  type PlaywrightTestArgs,
  type PlaywrightTestOptions,
  type PlaywrightWorkerArgs,
  type PlaywrightWorkerOptions,
  type TestType,
} from "@playwright/test";
import type { AnalyticsOptions, SentOptions, Traffic } from "./common/types.js";
import { toHaveSent } from "./fixture/toHaveSent.js";
import { isReused, watchBrowser, watchLaunches } from "./fixture/watchBrowsers.js";
import { watchElectron } from "./fixture/watchElectron.js";
import { WorkerSession } from "./fixture/WorkerSession.js";

export type * from "./common/types.js";

interface AnalyticsMatchers {
  toHaveSent(
    this: { isNot: boolean },
    traffic: Traffic,
    name: string,
    properties?: Record<string, unknown>,
    options?: SentOptions,
  ): Promise<{ pass: boolean; message(): string }>;
}

/** Playwright's `expect`, with `toHaveSent` for the `traffic` fixture. */
export const expect: Expect<{ toHaveSent: AnalyticsMatchers["toHaveSent"] }> = baseExpect.extend({
  toHaveSent,
});

/** For `defineConfig<AnalyticsConfig>(…)`. */
export interface AnalyticsConfig {
  analytics: AnalyticsOptions;
}

export interface AnalyticsFixtures extends AnalyticsConfig {
  /** The test's analytics so far. */
  traffic: Traffic;
}

/** The fixture has its own timeout, so that a slow vendor cannot make a test time out. */
const WAIT_TIMEOUT_MS = 60_000;

/** Playwright's `test`, which also checks each test's analytics. */
export const test: TestType<
  PlaywrightTestArgs & PlaywrightTestOptions & AnalyticsFixtures,
  PlaywrightWorkerArgs & PlaywrightWorkerOptions
> = base.extend<
  AnalyticsFixtures & { _analyticsConfiguredSession: WorkerSession; _analyticsOfTest: void },
  { _analyticsSession: WorkerSession }
>({
  analytics: [{}, { option: true }],

  _analyticsSession: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's needs from the pattern.
    async ({}, use, worker) => use(await WorkerSession.open(worker)),
    { scope: "worker", box: true },
  ],

  _analyticsConfiguredSession: [
    async ({ _analyticsSession: session, analytics }, use) => {
      await session.configure(analytics);
      await use(session);
    },
    // Playwright's own options reach `beforeAll` through this undocumented value too.
    { auto: "all-hooks-included" as unknown as true, box: true },
  ],

  // It needs no browser, so that a test of an API launches none.
  _analyticsOfTest: [
    async ({ _analyticsConfiguredSession: session }, use, testInfo) => {
      await session.beginTest(testInfo);
      await use();
      await session.endTest(testInfo);
    },
    // Playwright 1.55 prints an error if a boxed fixture attaches a file: microsoft/playwright#37147.
    { auto: true, timeout: WAIT_TIMEOUT_MS },
  ],

  playwright: [
    async ({ playwright, _analyticsSession: session }, use) => {
      for (const type of [playwright.chromium, playwright.firefox, playwright.webkit])
        watchLaunches(type, session);
      watchElectron(playwright._electron, session);
      await use(playwright);
    },
    { scope: "worker", box: true },
  ],

  // A team's own fixture may get it in another way.
  browser: [
    async ({ browser, _analyticsSession: session }, use) => {
      watchBrowser(browser, session);
      await use(browser);
    },
    { scope: "worker", box: true },
  ],

  // It need not come from `browser`: a team's own fixture may launch a persistent one.
  // Playwright sets up fixtures in the order given here, so the options come before the context.
  async context({ _analyticsConfiguredSession: session, context }, use) {
    await session.capture(context);
    await use(context);
    await session.blockUnloadBeacons(context);
    if (isReused(context)) await session.finish(context);
  },

  async traffic({ context, _analyticsSession: session }, use) {
    await session.capture(context);
    await use(session.traffic);
  },
});
