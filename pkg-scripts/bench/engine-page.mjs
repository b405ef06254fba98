// Opens a page in Chromium from which the WebAssembly engine that the site ships can be imported.

import { dirname } from "node:path";
import { ensureChromium } from "../browsers.mjs";
import { buildEngine, ENGINES } from "../build/wasm.mjs";
import { serve } from "../serve.mjs";
import { ensureNodeModules, ensureRust } from "../setup.mjs";

/** Its origin has `/bridge.js` and `/engine.wasm`. */
export async function openEnginePage() {
  ensureRust();
  ensureNodeModules();
  buildEngine(ENGINES.full);
  const { chromium } = await import("@playwright/test");
  const browser = await chromium.launch({ executablePath: ensureChromium().chromium });
  const server = await serve(dirname(ENGINES.full.file));
  const page = await browser.newPage();
  await page.goto(`${server.url}bridge.js`);
  return { page, close: () => Promise.all([browser.close(), server.close()]) };
}
