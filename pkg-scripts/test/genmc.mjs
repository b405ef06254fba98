// Holds `litflow verify` on the gallery's algorithms against GenMC on their C versions in tests/genmc.

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { parseArgs } from "node:util";
import { exampleFiles } from "../examples.mjs";
import { genmcProgram, litflowProgram } from "../logs.mjs";
import { main, root } from "../shell.mjs";

/** @typedef {{ name: string, example: string, source: string[] }} Version */

const USAGE = `Usage: npm run test:genmc

Prints the table of docs/algorithms.md, and fails on a difference that the page does not explain.
GenMC comes from the GENMC setting or from PATH. litflow comes from the LITFLOW setting, or is built.`;

const MODELS = {
  IMM: ["-imm"],
  RC11: ["-rc11"],
  "RC11, races ignored": ["-rc11", "-disable-race-detection"],
};

/**
 * @param {string} program
 * @param {string[]} args
 */
function execute(program, args) {
  const result = spawnSync(program, args, { encoding: "utf8", timeout: 60_000 });
  if (result.error) throw new Error(`${program} gave no answer: ${result.error.message}`);
  return result;
}

/**
 * In the gallery, each mistake follows its right version. The two share a C file.
 * @returns {Version[]}
 */
function versions() {
  /** @param {string} file */
  const nameOf = (file) => basename(file, ".litflow").replace(/^\d+-/, "");
  return exampleFiles().flatMap((mistake, index, files) => {
    const right = files[index - 1];
    if (!right || !readFileSync(mistake, "utf8").includes("// Mistake:")) return [];
    const source = join(root, `tests/genmc/${nameOf(right)}.c`);
    return [
      { name: nameOf(right), example: right, source: [source] },
      { name: nameOf(mistake), example: mistake, source: ["-DMISTAKE", source] },
    ];
  });
}

/**
 * @param {string} litflow
 * @param {Version} version
 * @returns {string}
 */
function litflowVerdict(litflow, { example }) {
  const { status, stdout, stderr } = execute(litflow, ["verify", "--json", example]);
  if (status !== 0 && status !== 1) throw new Error(`litflow gave no verdict on ${example}:\n${stdout}${stderr}`);
  return JSON.parse(stdout).defect ?? "right";
}

/**
 * In litflow's words. Two runs of GenMC 0.9 at once share a temporary file, so they must take turns.
 * @param {string} genmc
 * @param {string[]} flags
 * @param {Version} version
 */
function genmcVerdict(genmc, flags, { name, source }) {
  const { status, stdout, stderr } = execute(genmc, [...flags, "-check-liveness", "--", ...source]);
  const log = stdout + stderr;
  if (status === 0 && /complete executions explored: [1-9]/.test(log)) return "right";
  if (log.includes("Liveness violation")) return "hang";
  if (log.includes("Non-Atomic race")) return "race";
  // The claim is the assertion of `main`, which is thread 0.
  if (log.includes("Safety violation")) return /^Event \(0,/m.test(log) ? "claim" : "assertion";
  throw new Error(`GenMC gave no verdict on ${name}:\n${log}`);
}

/** @param {{ name: string, model: string, ours: string, theirs: string }} difference */
function isExplained({ name, model, ours, theirs }) {
  if (theirs === "race") return ours !== "right";
  return name === "ring-buffer-early-free" && model === "RC11, races ignored" && theirs === "right";
}

await main(() => {
  const { values } = parseArgs({ options: { help: { type: "boolean", short: "h" } } });
  if (values.help) return console.log(USAGE);
  const genmc = genmcProgram();
  if (!genmc) throw new Error("genmc is not on PATH. Install GenMC 0.9, or set GENMC to the program.");
  const [litflow, all] = [litflowProgram(), versions()];
  if (all.length === 0) throw new Error("No example has a comment that starts with `Mistake:`.");
  const headings = ["example", "litflow", ...Object.keys(MODELS)];
  console.log(`| ${headings.join(" | ")} |\n|${"---|".repeat(headings.length)}`);
  for (const version of all) {
    const ours = litflowVerdict(litflow, version);
    const cells = Object.entries(MODELS).map(([model, flags]) => {
      const theirs = genmcVerdict(genmc, flags, version);
      if (theirs === ours) return theirs;
      if (isExplained({ name: version.name, model, ours, theirs })) return `**${theirs}**`;
      process.exitCode = 1;
      return `${theirs}: UNEXPLAINED`;
    });
    console.log(`| ${[version.name, ours, ...cells].join(" | ")} |`);
  }
});
