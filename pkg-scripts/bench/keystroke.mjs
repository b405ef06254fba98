// `npm run bench:keystroke`: the time from a keystroke to the new picture, on every example of the gallery.

import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { withPlayground } from "../build/in-browser.mjs";
import { exampleFiles, isInC } from "../examples.mjs";
import { main } from "../shell.mjs";

const KEYSTROKES = 15;
/** In milliseconds. */
const TARGETS = { "C and C++": 100, other: 50 };

/** Runs in the page. It times from the next key going down until the answer to it has been painted. */
function timeNextKeystroke() {
  const results = /** @type {Element} */ (document.querySelector("[aria-label=Results]"));
  window.timing = new Promise((resolve) => {
    /** @type {number} */
    let pressed;
    /** @param {KeyboardEvent} event */
    const press = (event) => {
      pressed = event.timeStamp;
    };
    addEventListener("keydown", press, { once: true, capture: true });
    const observer = new MutationObserver(() => {
      if (results.ariaBusy === "true") return;
      observer.disconnect();
      // The key is a space, which leaves the pictures as they were. Most edits do not, so all are drawn again.
      for (const picture of results.querySelectorAll(".picture")) picture.innerHTML = `${picture.innerHTML}`;
      // A task queued from a frame's callback runs after that frame's paint.
      requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - pressed)));
    });
    observer.observe(results, { attributeFilter: ["aria-busy"] });
  });
}

/**
 * @param {import("@playwright/test").Page} page
 * @param {string} text
 */
async function measure(page, text) {
  await page.getByRole("textbox", { name: "Program" }).click();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(text);
  await page.locator("[aria-label=Results][aria-busy=false]").waitFor();
  const times = [];
  for (let key = 0; key < KEYSTROKES; key++) {
    await page.evaluate(timeNextKeystroke);
    await page.keyboard.press("Space");
    times.push(await page.evaluate(() => window.timing));
  }
  return times.sort((a, b) => a - b);
}

await main(() =>
  withPlayground(async (page) => {
    /** @type {(...cells: [string, string, string]) => void} */
    const row = (...cells) => console.log(cells[0].padEnd(44) + cells[1].padStart(10) + cells[2].padStart(10));
    row("\nexample", "median ms", "worst ms");
    /** @type {Record<keyof typeof TARGETS, number[]>} */
    const medians = { "C and C++": [], other: [] };
    for (const file of exampleFiles()) {
      const times = await measure(page, readFileSync(file, "utf8"));
      const [median, worst] = /** @type {[number, number]} */ ([times[KEYSTROKES >> 1], times.at(-1)]);
      medians[isInC(file) ? "C and C++" : "other"].push(median);
      row(basename(file), median.toFixed(1), worst.toFixed(1));
    }
    for (const kind of /** @type {const} */ (["other", "C and C++"])) {
      const quick = medians[kind].filter((median) => median < TARGETS[kind]).length;
      const slowest = Math.max(...medians[kind]).toFixed(0);
      console.log(
        `${kind}: ${quick} of ${medians[kind].length} medians are under ${TARGETS[kind]} ms; the slowest is ${slowest} ms.`,
      );
    }
  }),
);
