// Runs the gallery's algorithms in C and C++ under ThreadSanitizer: the right ones, and the others after `litflow fix`.

import { spawnSync } from "node:child_process";
import { copyFileSync } from "node:fs";
import { basename, join } from "node:path";
import { parseArgs } from "node:util";
import { twinFiles } from "../examples.mjs";
import { litflowJson, litflowProgram } from "../logs.mjs";
import { inScratch, main, output, run } from "../shell.mjs";

const USAGE = `Usage: npm run test:sanitizer

Builds each algorithm in C and C++ with GCC's ThreadSanitizer, and runs it. It fails if a right or a fixed one is reported,
or if none with a race is. litflow comes from the LITFLOW setting, or is built.`;

const RUNS = 20;

/**
 * @param {string} file
 * @param {string} scratch
 * @returns {"silent" | "reports a race" | "fails"}
 */
function sanitize(file, scratch) {
  const program = join(scratch, "program");
  run(file.endsWith(".c") ? "gcc" : "g++", ["-O2", "-w", "-fsanitize=thread", "-pthread", file, "-o", program]);
  for (let turn = 0; turn < RUNS; turn++) {
    const { status, stderr } = spawnSync(program, { encoding: "utf8", timeout: 20_000 });
    if (stderr.includes("ThreadSanitizer: data race")) return "reports a race";
    if (status !== 0) return "fails";
  }
  return "silent";
}

await main(() => {
  const { values } = parseArgs({ options: { help: { type: "boolean", short: "h" } } });
  if (values.help) return console.log(USAGE);
  const litflow = litflowProgram();
  let racesSeen = 0;
  console.log("| example | litflow | as it is | after `fix` |\n|---|---|---|---|");
  for (const file of twinFiles()) {
    inScratch((scratch) => {
      const { defect } = litflowJson(litflow, ["verify", file]);
      // One that may hang is not run.
      const before = defect === "hang" ? "" : sanitize(file, scratch);
      if (defect === "race" && before === "reports a race") racesSeen++;
      let after = "";
      if (defect) {
        const copy = join(scratch, basename(file));
        copyFileSync(file, copy);
        after = output(litflow, ["fix", "--write", copy]) === undefined ? "no fix" : sanitize(copy, scratch);
      }
      console.log(`| ${basename(file)} | ${defect ?? "right"} | ${before} | ${after} |`);
      const isExcused = defect === "hang" && after === "no fix";
      if ((defect ? after : before) !== "silent" && !isExcused) process.exitCode = 1;
    });
  }
  if (racesSeen === 0) throw new Error("ThreadSanitizer reports none of the races, so its silence says nothing.");
});
