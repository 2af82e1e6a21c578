import { test as base, expect } from "@playwright/test";
import { inspectTraffic } from "avo-inspector/playwright";

/** Every test that uses this `test` fails if its page sends an event that breaks the plan. */
export const test = base.extend({
  traffic: [
    async ({ context }, use) => {
      const traffic = await inspectTraffic(context, {
        plan: "plan.json",
        record: "test-results/events.ndjson",
        block: true,
      });
      await use(traffic);
      expect(await traffic.issues()).toEqual([]);
    },
    { auto: true },
  ],
});
