// `npm run bench:table`: `compose` on 4,096 combinations, and the time from a keystroke to the new table in the page.

import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { withPlayground } from "../build/in-browser.mjs";
import { exampleFiles, isInC } from "../examples.mjs";
import { litflowProgram } from "../logs.mjs";
import { main } from "../shell.mjs";
import { measure, memory, printRow, time } from "./timing.mjs";

const TARGET_SECONDS = 2;
const TARGET_MILLISECONDS = 100;
const KEYSTROKES = 9;
const COLUMNS = [-44, 12, 12];

/** @type {(count: number, item: (index: number) => string) => string} */
const each = (count, item) => Array.from({ length: count }, (_, index) => item(index)).join(" ");

/** Each has 4,096 combinations. */
const PROGRAMS = {
  "six readers of a message": "thread 0 { store x 1; dmb; store y 1 } thread 1..6 { a := load y; b := load x }",
  "two readers of three stores":
    "thread 1 { store x 1; store x 2; store x 3 } thread 2..3 { a := load x; b := load x; c := load x }",
  "a ring of twelve threads": each(12, (at) => `thread ${at} { store x${at} 1; dmb; a := load x${(at + 1) % 12} }`),
  "one reader of twelve stores": `thread 1 { ${each(12, (at) => `store x${at} 1; dmb;`)} }
    thread 2 { ${each(12, (at) => `a${at} := load x${11 - at};`)} }`,
};

/** @param {string} litflow */
function timeLargeTables(litflow) {
  const scratch = mkdtempSync(join(tmpdir(), "litflow-bench-"));
  const file = join(scratch, "table.litflow");
  printRow(COLUMNS, ["4,096 combinations", "time", "memory"]);
  try {
    for (const [name, text] of Object.entries(PROGRAMS)) {
      writeFileSync(file, text);
      const run = measure(litflow, ["compose", "--json", "-j", "1", file]);
      const { combinations, limit } = JSON.parse(run.output);
      if (combinations.length !== 4096 || limit) throw new Error(`The table of ${name} is not whole.`);
      printRow(COLUMNS, [name, time(run), memory(run)]);
      if (run.seconds > TARGET_SECONDS) process.exitCode = 1;
    }
  } finally {
    rmSync(scratch, { recursive: true });
  }
}

/** Runs in the page. It times from the next key going down until the table that answers it has been painted. */
function timeNextTable() {
  const panel = /** @type {Element} */ (document.querySelector("[role=tabpanel]"));
  window.timing = new Promise((resolve) => {
    let pressed = 0;
    /** @param {KeyboardEvent} event */
    const press = (event) => {
      pressed = event.timeStamp;
    };
    addEventListener("keydown", press, { once: true, capture: true });
    const observer = new MutationObserver(() => {
      if (!panel.querySelector(".combinations[aria-busy=false]")) return;
      observer.disconnect();
      // A task queued from a frame's callback runs after that frame's paint.
      requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - pressed)));
    });
    observer.observe(panel, { attributeFilter: ["aria-busy"], subtree: true });
  });
}

/**
 * @param {import("@playwright/test").Page} page
 * @param {string[]} files
 */
async function timeKeys(page, files) {
  printRow(COLUMNS, ["\nfrom a key to the table", "median ms", "worst ms"]);
  await page.getByRole("tab", { name: "Table" }).click();
  for (const file of files) {
    await page.getByRole("textbox", { name: "Program" }).click();
    await page.keyboard.press("ControlOrMeta+a");
    await page.keyboard.insertText(readFileSync(file, "utf8"));
    // C opens under its language's model, which has no table.
    if (isInC(file)) await page.getByRole("combobox", { name: "Model" }).selectOption("armv8");
    await page.locator(".combinations[aria-busy=false]").waitFor();
    const times = [];
    for (let key = 0; key < KEYSTROKES; key++) {
      await page.evaluate(timeNextTable);
      await page.keyboard.press("Space");
      times.push(await page.evaluate(() => window.timing));
    }
    times.sort((a, b) => a - b);
    const [median, worst] = /** @type {[number, number]} */ ([times[KEYSTROKES >> 1], times.at(-1)]);
    printRow(COLUMNS, [basename(file), median.toFixed(1), worst.toFixed(1)]);
    if (median > TARGET_MILLISECONDS) process.exitCode = 1;
  }
}

await main(async () => {
  const litflow = litflowProgram();
  timeLargeTables(litflow);
  const hasWholeTable = (/** @type {string} */ file) =>
    JSON.parse(measure(litflow, ["compose", "--json", "--timeout", "0.2", file]).output).limit === null;
  const files = exampleFiles().filter(hasWholeTable);
  await withPlayground((page) => timeKeys(page, files));
});
