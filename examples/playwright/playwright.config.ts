import { defineConfig } from "@playwright/test";
import type { AnalyticsConfig } from "avo-inspector/playwright/test";

export default defineConfig<AnalyticsConfig>({
  fullyParallel: true,
  use: {
    analytics: { snapshot: true, plan: "tracking-plan.json" },
    // Without it, Playwright uses the browser that `npx playwright install chromium` fetches.
    launchOptions: { executablePath: process.env.CHROMIUM_PATH },
  },
  // Our reporter is optional. It finds planned events that no test sends, and updates the plan.
  reporter: [["list"], ["html", { open: "never" }], ["avo-inspector/playwright/reporter"]],
});
