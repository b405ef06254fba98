// Runs litflow and herd7 on seeded random .litmus tests, under each architecture's own model and under sc.

import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { difference, herdProgram, litflowProgram, readLog } from "../logs.mjs";
import { main, root, which } from "../shell.mjs";
import { ARCHITECTURES, generate } from "./litmus/generate.mjs";

/** @import { Architecture } from "./litmus/generate.mjs" */
/** @typedef {{ name: string, file: string }} SavedTest */

const USAGE = `Usage: node pkg-scripts/test/herd.mjs [OPTIONS]

  --architecture NAME  ${Object.keys(ARCHITECTURES).join(", ")}; may be repeated (default: all)
  --model native|sc    may be repeated (default: both)
  --engine NAME        litflow's engine: calculus or operational (default: calculus)
  --seed N             the first seed (default: 1)
  --count N            tests for each architecture (default: 200)
  --folder PATH        where the tests and herd7's answers are kept (default: target/differential)

herd7 comes from the HERD7 setting or from PATH. litflow comes from the LITFLOW setting, or is built.`;

const OPTIONS = /** @type {const} */ ({
  architecture: { type: "string", multiple: true, default: Object.keys(ARCHITECTURES) },
  model: { type: "string", multiple: true, default: /** @type {string[]} */ (["native", "sc"]) },
  engine: { type: "string", default: "calculus" },
  seed: { type: "string", default: "1" },
  count: { type: "string", default: "200" },
  folder: { type: "string", default: join(root, "target/differential") },
  help: { type: "boolean", short: "h" },
});

const HERD_SECONDS = "2";
const BATCH = 50;

/**
 * @param {string} program
 * @param {string[]} args
 */
function execute(program, args) {
  const result = spawnSync(program, args, { encoding: "utf8", maxBuffer: 1 << 30 });
  if (result.error) throw new Error(`${program} did not run: ${result.error.message}`);
  return result;
}

/**
 * Writes the test, and forgets herd7's answers if they were to another text.
 * @param {string} folder
 * @param {{ name: string, text: string }} test
 */
function save(folder, { name, text }) {
  const file = join(folder, `${name}.litmus`);
  const unchanged = existsSync(file) && readFileSync(file, "utf8") === text;
  if (!unchanged) {
    writeFileSync(file, text);
    for (const model of OPTIONS.model.default) rmSync(`${file}.${model}.log`, { force: true });
  }
  return { name, file };
}

/**
 * herd7's log of each test, which is empty if it gave up. It is slow, so its answers are kept.
 * @param {string} herd
 * @param {SavedTest[]} tests
 * @param {string} model
 */
function herdLogs(herd, tests, model) {
  /** @param {SavedTest} test */
  const logFile = (test) => `${test.file}.${model}.log`;
  const waiting = tests.filter((test) => !existsSync(logFile(test)));
  for (let start = 0; start < waiting.length; start += BATCH) {
    const batch = waiting.slice(start, start + BATCH);
    const flags = ["-timeout", HERD_SECONDS, ...(model === "sc" ? ["-model", "sc.cat"] : [])];
    // Without this, herd7's x86 and sc models let an atomic read from a store that comes after its own.
    if (model === "sc" || batch[0]?.name.startsWith("X86")) flags.push("-optace", "true");
    const { stdout, stderr } = execute(herd, [...flags, ...batch.map((test) => test.file)]);
    process.stderr.write(stderr.replace(/^.*unrolling limit exceeded.*\n/gm, ""));
    const logs = stdout.split(/^(?=Test )/m);
    for (const test of batch)
      writeFileSync(logFile(test), logs.find((log) => log.startsWith(`Test ${test.name} `)) ?? "");
  }
  return tests.map((test) => readFileSync(logFile(test), "utf8"));
}

/**
 * Whether herd7's own comparison tool finds in litflow's log each test of herd7's, and no difference.
 * @param {string} mcompare
 * @param {string} folder
 * @param {string} ours
 * @param {string} theirs
 */
function mcompareAgrees(mcompare, folder, ours, theirs) {
  const [oursFile, theirsFile] = [join(folder, "litflow.log"), join(folder, "herd7.log")];
  writeFileSync(oursFile, ours);
  writeFileSync(theirsFile, theirs);
  const { status, stdout } = execute(mcompare, ["-nohash", theirsFile, oursFile]);
  return status === 0 && stdout.match(/ == *$/gm)?.length === readLog(theirs).length;
}

/**
 * @param {{ herd: string, litflow: string, mcompare: string | undefined }} tools
 * @param {SavedTest[]} tests
 * @param {string} model
 * @param {{ engine: string, folder: string }} options
 */
function compare(tools, tests, model, { engine, folder }) {
  const theirLogs = herdLogs(tools.herd, tests, model);
  const index = join(folder, "@all");
  writeFileSync(index, tests.map((test) => `${test.name}.litmus\n`).join(""));
  const flags = ["--engine", engine, "--timeout", "60", ...(model === "sc" ? ["--model", "sc"] : [])];
  const { stdout } = execute(tools.litflow, ["run", ...flags, index]);
  const ourAnswers = new Map(readLog(stdout).map((test) => [test.name, test]));
  const tally = { agree: 0, differ: 0, skipped: 0 };
  tests.forEach(({ name, file }, at) => {
    const [[theirs], ours] = [readLog(/** @type {string} */ (theirLogs[at])), ourAnswers.get(name)];
    const outcome = !theirs ? "skipped" : ours?.answer === theirs.answer ? "agree" : "differ";
    tally[outcome]++;
    if (theirs && outcome === "differ")
      console.log(`${file} (${model})\n${ours ? difference(ours, theirs) : "  no answer"}`);
  });
  const readable =
    tools.mcompare && tally.differ === 0 && mcompareAgrees(tools.mcompare, folder, stdout, theirLogs.join(""));
  const note = !tools.mcompare || tally.differ > 0 ? "not run" : readable ? "agrees" : "DISAGREES";
  const summary = `${tally.agree} agree, ${tally.differ} differ, herd7 gave up on ${tally.skipped}; mcompare7 ${note}`;
  return { summary, passed: tally.agree > 0 && tally.differ === 0 && note !== "DISAGREES" };
}

await main(() => {
  const { values } = parseArgs({ options: OPTIONS });
  if (values.help) return console.log(USAGE);
  const [seed, count] = [Number(values.seed), Number(values.count)];
  /** @param {"architecture" | "model"} name */
  const known = (name) => values[name].every((value) => OPTIONS[name].default.includes(value));
  if (!Number.isInteger(seed) || !Number.isInteger(count) || count < 1 || !known("architecture") || !known("model")) {
    throw new Error(`An option has a value that it cannot take.\n\n${USAGE}`);
  }
  const herd = herdProgram();
  if (!herd) throw new Error("herd7 is not on PATH. Install herdtools7, or set HERD7 to the program.");
  const mcompare = [join(dirname(herd), "mcompare7"), which("mcompare7")].find((path) => path && existsSync(path));
  const tools = { herd, mcompare, litflow: litflowProgram() };
  const folder = resolve(values.folder);
  mkdirSync(folder, { recursive: true });
  for (const architecture of /** @type {Architecture[]} */ (values.architecture)) {
    const tests = Array.from({ length: count }, (_, offset) => save(folder, generate(architecture, seed + offset)));
    for (const model of values.model) {
      const { summary, passed } = compare(tools, tests, model, { engine: values.engine, folder });
      console.log(`${architecture}, ${model}: ${summary}`);
      if (!passed) process.exitCode = 1;
    }
  }
});
