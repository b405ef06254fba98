// Runs a folder of C litmus tests on three machines, and holds the answers against their `Result:` comments.

import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync, realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { litflowProgram } from "../logs.mjs";
import { main } from "../shell.mjs";

/** @typedef {{ message: string }} Problem */
/** @typedef {{ file: string, error?: string, problems?: Problem[], limit?: string | null, observation?: string }} Answer */

const USAGE = `Usage: node pkg-scripts/test/c-corpus.mjs [--timeout SECONDS] [--list] [FOLDER]

Prints the counts of docs/c.md for the tests under FOLDER, or under the C_CORPUS setting. It fails if a machine
contradicts a comment that says "Result: Never" or "Result: Always" with no DATARACE. --list names each test that
is refused or cut short. litflow comes from the LITFLOW setting, or is built.`;

const MODELS = ["armv8", "riscv", "tso"];
const BATCH = 200;

/**
 * Each C test's path, and the word of its comment if that binds every machine.
 * @param {string} folder
 */
function testsIn(folder) {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".litmus"));
  /** @type {Map<string, string | undefined>} */
  const tests = new Map();
  for (const path of names.sort().map((name) => realpathSync(join(folder, name)))) {
    const text = readFileSync(path, "utf8");
    const [, word, rest = ""] = /Result: (Never|Always)(.*)/.exec(text) ?? [];
    if (/^C\s/.test(text)) tests.set(path, rest.includes("DATARACE") ? undefined : word);
  }
  return tests;
}

/**
 * @param {string} litflow
 * @param {string[]} options
 * @param {string[]} files
 * @returns {Generator<Answer>}
 */
function* answers(litflow, options, files) {
  for (let start = 0; start < files.length; start += BATCH) {
    const batch = files.slice(start, start + BATCH);
    const result = spawnSync(litflow, ["run", "--json", ...options, ...batch], { maxBuffer: 2 ** 32 });
    let count = 0;
    // The whole output can be too long for one string.
    for (let at = 0, end = 0; at < result.stdout.length; at = end + 1, count++) {
      end = result.stdout.indexOf("\n", at);
      yield JSON.parse(result.stdout.toString("utf8", at, end));
    }
    if (count !== batch.length) throw new Error(`litflow left files unanswered:\n${result.stderr}`);
  }
}

await main(() => {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { timeout: { type: "string", default: "10" }, list: { type: "boolean" }, help: { type: "boolean" } },
  });
  const folder = positionals[0] ?? process.env.C_CORPUS;
  if (values.help || !folder) return console.log(USAGE);
  const [litflow, tests] = [litflowProgram(), testsIn(resolve(folder))];
  if (tests.size === 0) throw new Error(`${folder} has no C test.`);
  const contradicted = [];
  /** @type {Map<string, Set<string>>} */
  const refusals = new Map();
  for (const model of MODELS) {
    const counts = { answered: 0, "cut short": 0, refused: 0, "held against their comment": 0 };
    for (const answer of answers(litflow, ["--model", model, "--timeout", values.timeout], [...tests.keys()])) {
      const refusal = answer.problems?.[0]?.message ?? answer.error;
      const expected = refusal ? undefined : tests.get(answer.file);
      counts[refusal ? "refused" : answer.limit ? "cut short" : "answered"]++;
      if (refusal) refusals.set(refusal, (refusals.get(refusal) ?? new Set()).add(answer.file));
      if (answer.limit && values.list) console.log(`${model}: ${answer.file} is cut short (${answer.limit})`);
      if (expected && !answer.limit) counts["held against their comment"]++;
      const hasStates = answer.observation !== "Never" || expected === "Never" || !answer.limit;
      if (expected && hasStates && answer.observation !== expected) {
        contradicted.push(`${model}: ${answer.file} says ${expected}, and is ${answer.observation}`);
      }
    }
    const told = Object.entries(counts).map(([what, count]) => `${count} ${what}`);
    console.log(`${model}: of ${tests.size} tests, ${told.join(", ")}`);
  }
  for (const [message, files] of [...refusals].sort((a, b) => b[1].size - a[1].size)) {
    console.log(`${String(files.size).padStart(6)}  ${message}`);
    if (values.list) for (const file of files) console.log(`          ${file}`);
  }
  if (contradicted.length > 0) throw new Error(`some comments are contradicted:\n${contradicted.join("\n")}`);
});
