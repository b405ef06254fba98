// Times `litflow fix` on one thread: each file of tests/cases/fixes, and each algorithm of the gallery from bare.

import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { litflowProgram } from "../logs.mjs";
import { main, root } from "../shell.mjs";

const CASES = "tests/cases/fixes";
const GALLERY = ["05-loops-and-locks", "08-real-locks", "09-waiting-for-others", "10-lock-free-structures"];
const CASE_TARGET_MS = 200;
const ALGORITHM_TARGET_MS = 1000;
const REPEATS = 3;

/** @param {string} folder */
function programsIn(folder) {
  const names = readdirSync(join(root, folder)).filter((name) => name.endsWith(".litflow"));
  return names.sort().map((name) => `${folder}/${name}`);
}

/**
 * The best time from start to exit, and the answer.
 * @param {string} litflow
 * @param {string[]} args
 * @returns {{ ms: number, answer: { cost: number | null, limit: string | null } }}
 */
function measure(litflow, args) {
  const runs = Array.from({ length: REPEATS }, () => {
    const started = performance.now();
    const result = spawnSync(litflow, ["fix", "--json", "-j", "1", ...args], { cwd: root, encoding: "utf8" });
    if (result.error) throw new Error(`${litflow} did not run: ${result.error.message}`);
    return { ms: performance.now() - started, answer: JSON.parse(result.stdout) };
  });
  return runs.reduce((best, run) => (run.ms < best.ms ? run : best));
}

/**
 * @param {string} litflow
 * @param {string[]} files
 * @param {string[]} flags
 * @param {number} targetMs
 * @param {(file: string, cost: number | null) => boolean} isRight
 */
function timeEach(litflow, files, flags, targetMs, isRight) {
  let slowest = 0;
  for (const file of files) {
    const { ms, answer } = measure(litflow, [...flags, file]);
    const isAnswered = answer.limit === null && isRight(file, answer.cost);
    const remark = isAnswered ? (ms < targetMs ? "" : "SLOW") : "WRONG";
    const [price, time] = [String(answer.cost ?? "none").padStart(5), `${ms.toFixed(1)} ms`.padStart(11)];
    console.log(`${file.padEnd(72)} ${price} ${time} ${remark}`.trimEnd());
    if (remark) process.exitCode = 1;
    slowest = Math.max(slowest, ms);
  }
  console.log(`The slowest of ${files.length} takes ${slowest.toFixed(1)} ms; the target is ${targetMs} ms.\n`);
}

await main(async () => {
  const litflow = litflowProgram();
  const costs = readFileSync(join(root, CASES, "costs.tsv"), "utf8").split(/\r?\n/);
  timeEach(litflow, programsIn(CASES), [], CASE_TARGET_MS, (file, cost) =>
    costs.includes(`${file.slice(CASES.length + 1)}\t${cost ?? "none"}`),
  );
  const algorithms = GALLERY.flatMap((folder) => programsIn(`examples/${folder}`));
  timeEach(litflow, algorithms, ["--trim"], ALGORITHM_TARGET_MS, (_, cost) => cost !== null);
});
