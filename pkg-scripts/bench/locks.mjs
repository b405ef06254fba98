// Times litflow beside GenMC on locks: as they are, and with thread t adding t, so that no two threads are equal.

import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { genmcProgram, readLog } from "../logs.mjs";
import { say } from "../shell.mjs";
import { measure, printRow, time } from "./timing.mjs";

/** @typedef {{ name: string, program: string, source: string, defines: string[] }} Lock */

const COLUMNS = [-24, 10, 10, 10, 10, 10, 8];

/** @param {string} path */
export const hasLocks = (path) => existsSync(join(path, "locks.c"));

/**
 * @param {string} text
 * @param {RegExp} pattern
 * @param {(...groups: string[]) => string} replacement
 */
function replaced(text, pattern, replacement) {
  const result = text.replace(pattern, replacement);
  if (result === text) throw new Error(`Nothing matches ${pattern}, so the threads cannot be made unequal.`);
  return result;
}

/**
 * @param {Lock} lock
 * @returns {Lock}
 */
function withUnequalThreads({ name, program, source, defines }) {
  let [thread, sum] = [0, 0];
  const adding = replaced(program, /(count (?:c|a, a) \+) 1/g, (_, start) => {
    sum += ++thread;
    return `${start} ${thread}`;
  });
  const addingInC = replaced(source, /(relaxed\)|seen) \+ 1/g, (_, start) => `${start} + 1 + (int)(long)me`);
  return {
    name: `${name}, unequal`,
    program: replaced(adding, /count = \d+/, () => `count = ${sum}`),
    source: replaced(addingInC, /== N\)/, () => `== ${sum})`),
    defines,
  };
}

/**
 * @param {string} folder
 * @returns {Lock[]}
 */
function locksIn(folder) {
  const source = readFileSync(join(folder, "locks.c"), "utf8");
  return readdirSync(folder).flatMap((file) => {
    const [, kind, threads] = file.match(/^(\w+)-(\d+)-.*\.litflow$/) ?? [];
    if (!kind) return [];
    const [program, defines] = [
      readFileSync(join(folder, file), "utf8"),
      [`-DN=${threads}`, `-D${kind.toUpperCase()}`],
    ];
    const lock = { name: `${kind}-${threads}`, program, source, defines };
    return [lock, withUnequalThreads(lock)];
  });
}

/**
 * The ratio is of GenMC's faster mode to `litflow run` on one thread.
 * @param {string} litflow
 * @param {string} folder
 */
export function besideGenmc(litflow, folder) {
  const genmc = genmcProgram();
  if (!genmc) say("genmc is not on PATH and GENMC is not set, so these are litflow's figures alone.");
  const scratch = mkdtempSync(join(tmpdir(), "litflow-bench-"));
  const [ourFile, theirFile] = [join(scratch, "lock.litflow"), join(scratch, "lock.c")];
  try {
    printRow(COLUMNS, ["", "run", "run -j 2", "verify", "-imm", "-rc11", "ratio"]);
    for (const { name, program, source, defines } of locksIn(folder)) {
      writeFileSync(ourFile, program);
      writeFileSync(theirFile, source);
      const run = measure(litflow, ["run", "-j", "1", ourFile]);
      const onTwoCores = measure(litflow, ["run", "-j", "2", ourFile]);
      const verify = measure(litflow, ["verify", "--json", "-j", "1", ourFile]);
      const [answer] = readLog(run.output);
      const isRight = answer?.answer.startsWith("Always") && !answer.looped && JSON.parse(verify.output).verified;
      if (!isRight || onTwoCores.output !== run.output) throw new Error(`litflow does not verify ${name}.`);
      const modes = genmc ? ["-imm", "-rc11"].map((mode) => measure(genmc, [mode, "--", ...defines, theirFile])) : [];
      if (modes.some(({ output }) => !output.includes("No errors were detected"))) {
        throw new Error(`GenMC does not verify ${name}.`);
      }
      const ratio = genmc && `${(Math.min(...modes.map(({ seconds }) => seconds)) / run.seconds).toFixed(0)}x`;
      printRow(COLUMNS, [name, ...[run, onTwoCores, verify, ...modes].map(time), ratio]);
    }
  } finally {
    rmSync(scratch, { recursive: true });
  }
}
