// Holds `litflow verify` against GenMC on the gallery's algorithms in C and C++.

import { readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { parseArgs } from "node:util";
import { twinFiles } from "../examples.mjs";
import { askGenmc } from "../genmc.mjs";
import { genmcProgram, litflowJson, litflowProgram } from "../logs.mjs";
import { inScratch, main, root } from "../shell.mjs";

const USAGE = `Usage: npm run test:genmc

Prints the verdicts of litflow and of GenMC's RC11 on each algorithm in C and C++, and fails if they differ.
GenMC comes from the GENMC setting or from PATH. litflow comes from the LITFLOW setting, or is built.`;

/**
 * @param {string} genmc
 * @param {string} file
 */
function genmcVerdict(genmc, file) {
  return inScratch((scratch) => {
    const copy = join(scratch, basename(file));
    writeFileSync(copy, readFileSync(file, "utf8").replace("<thread>", `"${join(root, "tests/genmc/thread.h")}"`));
    const { verdict, log } = askGenmc(genmc, ["-rc11"], copy);
    if (!verdict) throw new Error(`GenMC gave no verdict on ${file}:\n${log}`);
    return verdict;
  });
}

await main(() => {
  const { values } = parseArgs({ options: { help: { type: "boolean", short: "h" } } });
  if (values.help) return console.log(USAGE);
  const genmc = genmcProgram();
  if (!genmc) throw new Error("genmc is not on PATH. Install GenMC 0.11, or set GENMC to the program.");
  const litflow = litflowProgram();
  console.log("| example | litflow | GenMC |\n|---|---|---|");
  for (const file of twinFiles()) {
    const { verified, defect } = litflowJson(litflow, ["verify", file]);
    const [ours, theirs] = [verified ? "right" : (defect ?? "undecided"), genmcVerdict(genmc, file)];
    console.log(`| ${basename(file)} | ${ours} | ${theirs}${ours === theirs ? "" : ": DIFFERS"} |`);
    if (ours !== theirs) process.exitCode = 1;
  }
});
