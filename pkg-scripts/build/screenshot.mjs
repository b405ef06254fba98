// `npm run screenshot`: takes the README's picture of the first screen.

import { join } from "node:path";
import { main, root } from "../shell.mjs";
import { withPlayground } from "./in-browser.mjs";

await main(() =>
  withPlayground(async (page) => {
    await page.setViewportSize({ width: 1440, height: 760 });
    await page.screenshot({ path: join(root, "docs/playground.png") });
  }),
);
