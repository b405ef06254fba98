// Holds litflow's compilation of seeded random C11 programs against Clang's, which litflow reads as a listing.

import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { difference, litflowProgram, readLog } from "../logs.mjs";
import { main, root, which } from "../shell.mjs";
import { generate } from "./litmus/c11.mjs";

const USAGE = `Usage: node pkg-scripts/test/clang.mjs [--seed N] [--count N] [--folder PATH]

Compiles so many programs for each machine (default: 200), and fails if the final states of one differ.
Clang comes from the CLANG setting or from PATH. litflow comes from the LITFLOW setting, or is built.`;

const TARGETS = /** @type {const} */ ({
  armv8: { header: "AArch64", flags: ["--target=aarch64-linux-gnu", "-march=armv8.1-a", "-mno-global-merge"] },
  riscv: { header: "RISCV", flags: ["--target=riscv64-linux-gnu"] },
  tso: { header: "X86_64", flags: ["--target=x86_64-linux-gnu"] },
});

/**
 * @param {string} program
 * @param {string[]} args
 * @param {string} [input]
 */
function outputOf(program, args, input) {
  const result = spawnSync(program, args, { encoding: "utf8", input, maxBuffer: 1 << 30 });
  if (result.status !== 0) throw new Error(`${program} failed: ${result.error?.message ?? result.stderr}`);
  return result.stdout;
}

await main(() => {
  const { values } = parseArgs({
    options: {
      seed: { type: "string", default: "1" },
      count: { type: "string", default: "200" },
      folder: { type: "string", default: join(root, "target/clang") },
      help: { type: "boolean", short: "h" },
    },
  });
  if (values.help) return console.log(USAGE);
  const [clang, litflow] = [process.env.CLANG ?? which("clang-14", "clang"), litflowProgram()];
  if (!clang) throw new Error("there is no Clang on PATH.");
  mkdirSync(values.folder, { recursive: true });
  let differing = 0;
  for (const model of /** @type {(keyof typeof TARGETS)[]} */ (Object.keys(TARGETS))) {
    const { header, flags } = TARGETS[model];
    const pairs = Array.from({ length: Number(values.count) }, (_, index) => {
      const name = `${model}-${Number(values.seed) + index}`;
      const { source, ending } = generate(Number(values.seed) + index, model);
      const listing = outputOf(clang, [...flags, "-O2", "-S", "-fno-pic", "-ffreestanding", "-xc", "-o-", "-"], source);
      const pair = { source: join(values.folder, `${name}.c`), listing: join(values.folder, `${name}.litmus`) };
      writeFileSync(pair.source, `${source}\n${ending}`);
      writeFileSync(pair.listing, `${header} ${name}\n{}\n${listing}\n${ending}`);
      return pair;
    });
    /** @type {(model: string, files: string[]) => ReturnType<typeof readLog>} */
    const run = (model, files) => readLog(outputOf(litflow, ["run", "--model", model, ...files]));
    const [sources, listings] = [pairs.map((pair) => pair.source), pairs.map((pair) => pair.listing)];
    const [ours, theirs, sequential] = [run(model, sources), run(model, listings), run("sc", sources)];
    let [equal, weak] = [0, 0];
    for (const [index, file] of sources.entries()) {
      const [own, other] = [ours[index], theirs[index]];
      if (!own || !other) throw new Error(`litflow gave no log for ${file}.`);
      if (own.answer === other.answer) equal++;
      else console.log(`${file} differs:\n${difference(own, other).replaceAll("herd7", "Clang")}`);
      if (own.answer !== sequential[index]?.answer) weak++;
    }
    console.log(`${model}: ${equal} of ${pairs.length} have the same states; ${weak} have a state that sc has not`);
    differing += pairs.length - equal;
  }
  if (differing > 0) throw new Error(`${differing} programs differ.`);
});
