// The browser tests run against the built dist/ and pkg/. `npm test -- browser` builds those first.

import { defineConfig } from "@playwright/test";
import { findChromium, findFirefox } from "./pkg-scripts/browsers.mjs";

export default defineConfig({
  testDir: "tests/browser",
  // Patience only: no test measures time.
  timeout: 180_000,
  expect: { timeout: 30_000 },
  workers: 2,
  // A test that fails now and then has found a race, which another try would hide.
  retries: 0,
  forbidOnly: true,
  reporter: "list",
  use: {
    viewport: { width: 1440, height: 900 },
    actionTimeout: 30_000,
  },
  projects: [
    { name: "chromium", testIgnore: "webkit/*", use: { launchOptions: { executablePath: findChromium() } } },
    {
      name: "firefox",
      testIgnore: "webkit/*",
      // This channel drives an ordinary Firefox over WebDriver BiDi. Playwright is held at 1.64, because 1.65 sends
      // `emulation.setMediaFeaturesOverride`, which Firefox ESR 153 does not know.
      use: { browserName: "firefox", channel: "moz-firefox", launchOptions: { executablePath: findFirefox() } },
    },
    { name: "webkit", testMatch: "webkit/*.spec.mjs" },
  ],
});
