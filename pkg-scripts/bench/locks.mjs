// Times litflow beside GenMC on the same C file of locks, with equal threads and with unequal ones.

import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { verdictIn } from "../genmc.mjs";
import { genmcProgram } from "../logs.mjs";
import { inScratch, say } from "../shell.mjs";
import { measureVerify } from "./sources.mjs";
import { measure, printRow, time } from "./timing.mjs";

const COLUMNS = [-24, 10, 10, 8, 12, 8];

const LOCKS = [
  // GenMC's in-place revisiting refuses this lock's unordered writes.
  { macro: "TTAS", threads: 5, flags: ["-disable-ipr"], areEqual: true },
  { macro: "TICKET", threads: 7, flags: [], areEqual: true },
  // Each thread has a node of its own.
  { macro: "CLH", threads: 7, flags: [], areEqual: false },
  { macro: "INCREMENT", threads: 6, flags: [], areEqual: true },
];

const START = "pthread_create(&threads[i], 0, thread, (void *)i)";
const START_AS_EQUAL =
  "threads[i] = last = i ? __VERIFIER_spawn_symmetric(thread, 0, last) : __VERIFIER_spawn(thread, 0)";

/** @param {string} path */
export const hasLocks = (path) => existsSync(join(path, "locks.c"));

/** @param {string} source */
function tellingOfEqualThreads(source) {
  if (!source.includes(START)) throw new Error(`locks.c does not start its threads with ${START}.`);
  return `#include <genmc.h>\n${source.replace("pthread_t threads[N];", "pthread_t threads[N], last;").replace(START, START_AS_EQUAL)}`;
}

/**
 * Undefined if GenMC does not find it right.
 * @param {string} genmc
 * @param {string[]} flags
 * @param {string[]} source
 */
function measureGenmc(genmc, flags, source) {
  const timing = measure(genmc, ["-rc11", "-disable-estimation", ...flags, "--", ...source]);
  return verdictIn(timing.output) === "right" ? timing : undefined;
}

/**
 * @param {string} litflow
 * @param {string} folder
 */
export function besideGenmc(litflow, folder) {
  const genmc = genmcProgram();
  if (!genmc) say("genmc is not on PATH and GENMC is not set, so these are litflow's figures alone.");
  inScratch((scratch) => {
    const [file, telling] = [join(folder, "locks.c"), join(scratch, "locks.c")];
    writeFileSync(telling, tellingOfEqualThreads(readFileSync(file, "utf8")));
    printRow(COLUMNS, ["", "litflow", "GenMC", "ratio", "GenMC, told", "ratio"]);
    for (const { macro, threads, flags, areEqual } of LOCKS) {
      for (const isUnequal of [false, true]) {
        const defines = [`-D${macro}`, `-DN=${threads}`, ...(isUnequal ? ["-DUNEQUAL"] : [])];
        const ours = measureVerify(litflow, [...defines, file]);
        /** @type {(source: string) => (string | undefined)[]} */
        const cells = (source) => {
          const theirs = genmc && measureGenmc(genmc, flags, [...defines, source]);
          return theirs ? [time(theirs), `${(theirs.seconds / ours.seconds).toFixed(1)}x`] : [genmc && "stops", ""];
        };
        const told = areEqual && !isUnequal ? cells(telling) : [];
        printRow(COLUMNS, [`${macro} ${threads}${isUnequal ? ", unequal" : ""}`, time(ours), ...cells(file), ...told]);
      }
    }
  });
}
