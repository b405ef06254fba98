// The browser tests run against the built dist/ and pkg/. `npm test -- browser` builds those first.

import { defineConfig } from "@playwright/test";
import { findChromium } from "./pkg-scripts/setup.mjs";

export default defineConfig({
  testDir: "tests/browser",
  // Patience only: no test measures time.
  timeout: 180_000,
  expect: { timeout: 30_000 },
  workers: 2,
  // A loaded machine can stall a browser. The report still names each test that needed another try.
  retries: process.env.CI ? 2 : 0,
  forbidOnly: true,
  reporter: "list",
  use: {
    launchOptions: { executablePath: findChromium() },
    viewport: { width: 1440, height: 900 },
    actionTimeout: 30_000,
  },
});
