// What each way of using litflow downloads, gzipped, beside its budget.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { say } from "../shell.mjs";
import { dist, playgroundFiles } from "./bundle.mjs";

/** In bytes. */
const BUDGETS = { playground: 1_000_000, widget: 850_000 };
/** Both downloads are over their budgets, as docs/performance.md explains. A test keeps them from growing past these. */
export const CEILINGS = { playground: 1_150_000, widget: 960_000 };

/** @param {string[]} files */
export function gzippedSize(files) {
  return files.reduce((sum, file) => sum + gzipSync(readFileSync(join(dist, file))).length, 0);
}

export function printSizes() {
  /** @param {number} bytes */
  const kilobytes = (bytes) => `${(bytes / 1000).toFixed(1)} kB`;
  /** @type {[name: string, files: string[], budget?: number][]} */
  const rows = [
    ["playground, with the engine", playgroundFiles(), BUDGETS.playground],
    ["read-only widget, with the engine", ["litflow.js"], BUDGETS.widget],
    ["the widget's editor", ["litflow-editor.js"]],
    ["offline script", ["litflow-offline.js"]],
    ["the engine alone", playgroundFiles().filter((file) => file.includes("engine"))],
  ];
  say("\nGzipped sizes");
  for (const [name, files, budget] of rows) {
    const size = gzippedSize(files);
    const remark = budget ? `  ${size > budget ? "OVER" : "within"} its budget of ${budget / 1000} kB` : "";
    say(`  ${name.padEnd(36)}${kilobytes(size).padStart(9)}${remark}`);
  }
}
