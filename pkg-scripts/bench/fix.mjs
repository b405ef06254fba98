// Times `litflow fix` on one core: each file of tests/cases/fixes, each algorithm of the gallery from bare, and a long
// thread in each language.

import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, isAbsolute, join } from "node:path";
import { litflowProgram } from "../logs.mjs";
import { main, root } from "../shell.mjs";

const CASES = "tests/cases/fixes";
const GALLERY = ["05-loops-and-locks", "08-real-locks", "09-waiting-for-others", "10-lock-free-structures"];
const IN_C = "examples/12-algorithms-in-c-and-c++";
/** No order mends their mistakes. */
const BEYOND_ORDERS = ["08-clh-keeps-its-node.cpp", "14-barrier-late-reset.c"];
const CASE_TARGET_MS = 200;
const ALGORITHM_TARGET_MS = 1000;
const LONG_THREAD_TARGET_MS = 1000;
const STORES = [40, 400];
const REPEATS = 3;

/** @param {string} name */
const relaxedStore = (name) => `atomic_store_explicit(${name}, 1, memory_order_relaxed);\n`;

/**
 * Message passing, with so many stores between the data and the flag. The least price of each is 2.
 * @type {Record<string, (stores: number) => string>}
 */
const LONG_THREADS = {
  "stores.litflow": (stores) => `model armv8
thread 1 {\nstore x 1\n${"store z 1\n".repeat(stores)}store y 1\n}
thread 2 { a := load y; b := load x }
exists (a = 1 /\\ b = 0)`,
  "stores-in-a-table.litmus": (stores) => `AArch64 MP
{ 0:X0=1; 0:X1=x; 0:X2=y; 0:X3=z; 1:X1=x; 1:X2=y; }
P0          | P1          ;
STR W0,[X1] | LDR W0,[X2] ;
STR W0,[X3] | LDR W3,[X1] ;
${"STR W0,[X3] |             ;\n".repeat(stores - 1)}STR W0,[X2] |             ;
exists (1:X0=1 /\\ 1:X3=0)`,
  "stores-in-c.litmus": (stores) => `C MP
{}
P0(atomic_int* x, atomic_int* y, atomic_int* z) {
${relaxedStore("x")}${relaxedStore("z").repeat(stores)}${relaxedStore("y")}}
P1(atomic_int* x, atomic_int* y) {
int a = atomic_load_explicit(y, memory_order_relaxed);
int b = atomic_load_explicit(x, memory_order_relaxed);
}
exists (1:a=1 /\\ 1:b=0)`,
};

/** @param {string} folder */
function writeLongThreads(folder) {
  const files = [];
  for (const [name, program] of Object.entries(LONG_THREADS)) {
    for (const stores of STORES) {
      const file = join(folder, `${stores}-${name}`);
      writeFileSync(file, program(stores));
      files.push(file);
    }
  }
  return files;
}

/** @param {string} folder */
function programsIn(folder) {
  const names = readdirSync(join(root, folder)).filter((name) => /\.(litflow|c|cpp)$/.test(name));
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
    const name = isAbsolute(file) ? basename(file) : file;
    console.log(`${name.padEnd(72)} ${price} ${time} ${remark}`.trimEnd());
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
  const isMendable = (/** @type {string} */ file) => !BEYOND_ORDERS.includes(basename(file));
  timeEach(
    litflow,
    programsIn(IN_C),
    ["--trim"],
    ALGORITHM_TARGET_MS,
    (file, cost) => isMendable(file) === (cost !== null),
  );
  const folder = mkdtempSync(join(tmpdir(), "litflow-fix-"));
  try {
    timeEach(litflow, writeLongThreads(folder), [], LONG_THREAD_TARGET_MS, (_, cost) => cost === 2);
  } finally {
    rmSync(folder, { recursive: true });
  }
});
