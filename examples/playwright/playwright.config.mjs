import { defineConfig } from "@playwright/test";

export default defineConfig({
  fullyParallel: true,
  workers: 2,
  // Without it, Playwright uses the browser that `npx playwright install chromium` fetches.
  use: { launchOptions: { executablePath: process.env.CHROMIUM_PATH } },
});
