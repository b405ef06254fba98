// Opens the built playground in Chromium, for the scripts that photograph it or time it.

import { ensureChromium } from "../browsers.mjs";
import { serve } from "../serve.mjs";
import { buildAll } from "./pipeline.mjs";

/** @param {(page: import("@playwright/test").Page) => Promise<void>} work */
export async function withPlayground(work) {
  const dist = await buildAll();
  const { chromium } = await import("@playwright/test");
  const browser = await chromium.launch({ executablePath: ensureChromium().chromium });
  const server = await serve(dist);
  try {
    const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
    await page.goto(server.url);
    await page.getByRole("region", { name: "Parallel" }).waitFor();
    await work(page);
  } finally {
    await browser.close();
    await server.close();
  }
}
