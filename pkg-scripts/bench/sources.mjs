// Times `litflow verify` on source code that is right.

import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { measure, memory, printRow, time } from "./timing.mjs";

const COLUMNS = [-24, 10, 8];

/** @param {string} folder */
const sourcesIn = (folder) => readdirSync(folder).filter((name) => name.endsWith(".cpp"));

/** @param {string} path */
export const hasSources = (path) => existsSync(path) && statSync(path).isDirectory() && sourcesIn(path).length > 0;

/**
 * On one thread. An answer other than "Right" is an error.
 * @param {string} litflow
 * @param {string[]} args
 */
export function measureVerify(litflow, args) {
  const timing = measure(litflow, ["verify", "--json", "-j", "1", "--timeout", "120", ...args]);
  if (!timing.output || !JSON.parse(timing.output).verified)
    throw new Error(`litflow does not verify ${args.join(" ")}.`);
  return timing;
}

/**
 * @param {string} litflow
 * @param {string} folder
 */
export function timeSources(litflow, folder) {
  printRow(COLUMNS, ["", "verify", "memory"]);
  for (const name of sourcesIn(folder)) {
    const timing = measureVerify(litflow, [join(folder, name)]);
    printRow(COLUMNS, [name, time(timing), memory(timing)]);
  }
}
