import { defineConfig } from "@playwright/test";

export default defineConfig({
  fullyParallel: true,
  reporter: [
    ["list"],
    ["html", { open: "never" }],
    [
      "avo-inspector/playwright/reporter",
      { plan: "tracking-plan.json", snapshot: "analytics-snapshot.json", audit: true },
    ],
  ],
  // Without it, Playwright uses the browser that `npx playwright install chromium` fetches.
  use: { launchOptions: { executablePath: process.env.CHROMIUM_PATH } },
});
