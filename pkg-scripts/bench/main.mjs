// Runs litflow and its peers side by side on one thread each, compares their answers, and prints time and peak memory.

import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { parseArgs } from "node:util";
import { difference, herdProgram, litflowProgram, readLog } from "../logs.mjs";
import { inScratch, main, root, say } from "../shell.mjs";
import { besideGenmc, hasLocks } from "./locks.mjs";
import { hasSources, timeSources } from "./sources.mjs";
import { measure, memory, printRow, REPEATS, SHORT_SECONDS, time } from "./timing.mjs";

/** @import { LoggedTest } from "../logs.mjs" */
/** @import { Timing } from "./timing.mjs" */
/** @typedef {Timing & { tests: LoggedTest[] }} Run */
/** @typedef {{ seconds: number, states: number }} WasmRun */

const USAGE = `Usage: node pkg-scripts/bench/main.mjs [OPTIONS] [FILE or FOLDER]...

Each argument is one row; a folder is timed as a whole. By default, each file under tests/bench is a row.
A folder with a locks.c, like tests/bench/locks, runs beside GenMC, which comes from the GENMC setting or from PATH.
A folder of C++ files, like tests/bench/growing, has a row for each, which litflow verifies.

  --each             give each file of a folder its own row
  --limit SECONDS    how long either tool may take for a file (default: 600; 20 for the default rows)
  --no-herd          leave out herd7, which comes from the HERD7 setting or from PATH
  --no-wasm          leave out the WebAssembly build, which is otherwise built and timed in Chromium

litflow comes from the LITFLOW setting, or is built. Peak memory needs /usr/bin/time.`;

const OPTIONS = /** @type {const} */ ({
  each: { type: "boolean" },
  limit: { type: "string" },
  "no-herd": { type: "boolean" },
  "no-wasm": { type: "boolean" },
  help: { type: "boolean", short: "h" },
});

/** @param {string} path */
function testsUnder(path) {
  if (!existsSync(path)) throw new Error(`There is no file or folder ${path}.`);
  if (!statSync(path).isDirectory()) return [path];
  const names = readdirSync(path, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".litmus"));
  if (names.length === 0) throw new Error(`There is no .litmus file under ${path}.`);
  return names.sort().map((name) => join(path, name));
}

/**
 * @param {string} program
 * @param {string[]} args
 * @returns {Run}
 */
function measureLog(program, args) {
  const timing = measure(program, args);
  return { ...timing, tests: readLog(timing.output) };
}

/**
 * @param {string} litflow
 * @param {string | undefined} herd
 * @param {string[]} files
 * @param {string} limit
 */
function measureBoth(litflow, herd, files, limit) {
  return inScratch((scratch) => {
    const index = join(scratch, "@all");
    writeFileSync(index, files.map((file) => `${file}\n`).join(""));
    const ours = measureLog(litflow, ["run", "-j", "1", "--timeout", limit, index]);
    return { ours, theirs: herd ? measureLog(herd, ["-timeout", limit, index]) : undefined };
  });
}

/**
 * Says how the answers stand, and whether that is a failure.
 * @param {string[]} files
 * @param {Run} ours
 * @param {Run | undefined} theirs
 * @param {WasmRun | undefined} wasm
 * @returns {[string, boolean]}
 */
function judge(files, ours, theirs, wasm) {
  /** @param {LoggedTest[]} tests */
  const total = (tests) => tests.reduce((sum, test) => sum + test.states.length, 0);
  if (ours.tests.length < files.length) return [`litflow answered ${ours.tests.length} of ${files.length}`, true];
  if (wasm && wasm.states !== total(ours.tests)) return ["WASM DIFFERS", true];
  if (!theirs) return [`${total(ours.tests)} states`, false];
  // Both logs are in the order of the files, but herd7 leaves out what it could not finish.
  let next = 0;
  let differing = 0;
  for (const test of theirs.tests) {
    const at = ours.tests.findIndex((candidate, index) => index >= next && candidate.name === test.name);
    next = Math.max(next, at + 1);
    const found = ours.tests[at];
    if (found?.answer === test.answer) continue;
    differing++;
    say(`${test.name}\n${found ? difference(found, test) : "  litflow has no such test"}`);
  }
  if (differing > 0) return [`${differing} DIFFER`, true];
  const missing = files.length - theirs.tests.length;
  return [`${total(ours.tests)} states, ${missing > 0 ? `herd7 gave up on ${missing}` : "equal"}`, false];
}

const COLUMNS = /** @type {const} */ ([-34, 6, 10, 8, 10, 8, 9, 10, 7, -1]);

/**
 * @param {string[]} files
 * @param {Run} ours
 * @param {Run | undefined} theirs
 * @param {WasmRun | undefined} wasm
 */
function figures(files, ours, theirs, wasm) {
  /** @type {(run: Run | WasmRun | undefined, digits: number) => string | undefined} */
  const ratio = (run, digits) => run && `${(run.seconds / ours.seconds).toFixed(digits)}x`;
  const atLeast = theirs && theirs.tests.length < files.length ? ">" : "";
  const herd = [theirs && atLeast + time(theirs), memory(theirs), theirs && atLeast + ratio(theirs, 0)];
  return [String(files.length), time(ours), memory(ours), ...herd, time(wasm), ratio(wasm, 1)];
}

await main(async () => {
  const { values, positionals } = parseArgs({ options: OPTIONS, allowPositionals: true });
  if (values.help) return console.log(USAGE);
  const byDefault = positionals.length === 0;
  const limit = values.limit ?? (byDefault ? "20" : "600");
  if (!(Number(limit) > 0)) throw new Error("--limit takes a number of seconds.");
  const folders = ["small", "large", "locks", "growing"].map((name) => join(root, "tests/bench", name));
  const paths = byDefault ? folders : positionals.map((path) => resolve(path));
  const given = paths.filter((path) => !hasLocks(path) && !hasSources(path));
  /** @type {[path: string, files: string[]][]} */
  const rows = (byDefault || values.each ? given.flatMap(testsUnder) : given).map((path) => [path, testsUnder(path)]);

  const litflow = litflowProgram();
  for (const folder of paths.filter(hasLocks)) besideGenmc(litflow, folder);
  for (const folder of paths.filter(hasSources)) timeSources(litflow, folder);
  if (rows.length === 0) return;
  const herd = values["no-herd"] ? undefined : herdProgram();
  if (!herd && !values["no-herd"])
    say("herd7 is not on PATH and HERD7 is not set, so these are litflow's figures alone.");
  // These come first, as a browser keeps a core busy for some time after it starts.
  const measured = rows.map(([path, files]) => ({ path, files, ...measureBoth(litflow, herd, files, limit) }));
  const browser = values["no-wasm"] ? undefined : await (await import("./wasm.mjs")).openEngine();
  try {
    printRow(COLUMNS, ["", "files", "litflow", "memory", "herd7", "memory", "ratio", "wasm", "ratio", "answers"]);
    for (const { path, files, ours, theirs } of measured) {
      const texts = () => files.map((file) => readFileSync(file, "utf8"));
      const wasm = await browser?.measure(texts(), Number(limit), SHORT_SECONDS, REPEATS);
      const [answers, failed] = judge(files, ours, theirs, wasm);
      printRow(COLUMNS, [
        relative(process.cwd(), path).slice(COLUMNS[0]),
        ...figures(files, ours, theirs, wasm),
        answers,
      ]);
      if (failed) process.exitCode = 1;
    }
  } finally {
    await browser?.close();
  }
});
