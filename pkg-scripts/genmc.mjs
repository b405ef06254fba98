// Asking GenMC 0.11 about a C or C++ file.

import { spawnSync } from "node:child_process";

/** @typedef {"right" | "race" | "assertion" | "hang"} Verdict */

/** @type {[words: string, verdict: Verdict][]} */
const VERDICTS = [
  ["No errors were detected", "right"],
  ["Non-atomic race", "race"],
  ["Safety violation", "assertion"],
  ["Liveness violation", "hang"],
];

/**
 * Two of GenMC's shortcuts are off. In-place revisiting refuses unordered writes, and load annotation misses the torn
 * read of a seqlock that has no fence.
 */
const THOROUGH = ["-disable-estimation", "-disable-ipr", "-disable-load-annotation", "-check-liveness"];

/** @param {string} log */
export const verdictIn = (log) => VERDICTS.find(([words]) => log.includes(words))?.[1];

/**
 * The verdict is in litflow's words.
 * @param {string} genmc
 * @param {string[]} flags
 * @param {string} file
 */
export function askGenmc(genmc, flags, file) {
  const standard = file.endsWith(".cpp") ? ["-std=c++17"] : [];
  const args = [...THOROUGH, ...flags, "--", ...standard, file];
  const { stdout, stderr, error } = spawnSync(genmc, args, { encoding: "utf8", timeout: 120_000, maxBuffer: 1 << 28 });
  if (error) throw new Error(`${genmc} gave no answer on ${file}: ${error.message}`);
  return { verdict: verdictIn(stdout + stderr), log: stdout + stderr };
}
