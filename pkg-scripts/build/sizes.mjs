// What each way of using litflow downloads, gzipped, beside its budget.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { say } from "../shell.mjs";
import { dist, engineAssets, playgroundFiles } from "./bundle.mjs";

/** In bytes, up to the first proof. */
export const BUDGETS = { playground: 1_000_000, widget: 850_000 };

/** @param {string[]} files */
export function gzippedSize(files) {
  return files.reduce((sum, file) => sum + gzipSync(readFileSync(join(dist, file))).length, 0);
}

export function printSizes() {
  /** @param {number} bytes */
  const kilobytes = (bytes) => `${(bytes / 1000).toFixed(1)} kB`;
  const { small, full } = engineAssets();
  /** @type {[name: string, files: string[], budget?: number][]} */
  const rows = [
    ["playground, before its first proof", playgroundFiles().filter((file) => file !== full), BUDGETS.playground],
    ["read-only widget, by litflow-light.js", ["litflow-light.js", small], BUDGETS.widget],
    ["of both, the small engine", [small]],
    ["later, the full engine", [full]],
    ["later, the widget's editor", ["litflow-editor.js"]],
    ["litflow.js, with the full engine", ["litflow.js"]],
    ["litflow-offline.js", ["litflow-offline.js"]],
  ];
  say("\nGzipped sizes");
  for (const [name, files, budget] of rows) {
    const size = gzippedSize(files);
    const remark = budget ? `  ${size > budget ? "OVER" : "within"} its budget of ${budget / 1000} kB` : "";
    say(`  ${name.padEnd(39)}${kilobytes(size).padStart(9)}${remark}`);
  }
}
