// Holds the model `c++` against herd7 and GenMC on seeded random programs.

import { mkdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { genmcProgram, herdProgram, litflowProgram } from "../../logs.mjs";
import { main, root, run, say } from "../../shell.mjs";
import { besideGenmc } from "./genmc.mjs";
import { besideHerd } from "./herd.mjs";

const USAGE = `Usage: npm run test:language -- [OPTIONS]

  --peer herd7|genmc   may be repeated (default: both)
  --seed N             the first seed (default: 0)
  --count N            how many programs (default: 200)
  --folder PATH        where the programs are kept (default: target/language)

It counts the programs by the stated difference from RC11 that they show, and fails on any other.
The peers come from the HERD7 and GENMC settings or from PATH. litflow comes from the LITFLOW setting, or is built.`;

const OPTIONS = /** @type {const} */ ({
  peer: { type: "string", multiple: true, default: /** @type {string[]} */ (["herd7", "genmc"]) },
  seed: { type: "string", default: "0" },
  count: { type: "string", default: "200" },
  folder: { type: "string", default: join(root, "target/language") },
  help: { type: "boolean", short: "h" },
});

await main(() => {
  const { values } = parseArgs({ options: OPTIONS });
  if (values.help) return console.log(USAGE);
  const arePeers = values.peer.every((peer) => OPTIONS.peer.default.includes(peer));
  if (!/^\d+$/.test(values.seed) || !/^[1-9]\d*$/.test(values.count) || !arePeers) {
    throw new Error(`An option has a value that it cannot take.\n\n${USAGE}`);
  }
  const [litflow, folder] = [litflowProgram(), resolve(values.folder)];
  const [first, count] = [Number(values.seed), Number(values.count)];
  mkdirSync(folder, { recursive: true });
  run("cargo", ["run", "-q", "-p", "litflow-samples", "--example", "c_programs", folder, values.seed, values.count]);
  for (const peer of values.peer) {
    const program = peer === "herd7" ? herdProgram() : genmcProgram();
    if (!program) throw new Error(`${peer} is not on PATH. Install it, or set ${peer.toUpperCase()} to the program.`);
    const compare = peer === "herd7" ? besideHerd(litflow, program, folder) : besideGenmc(litflow, program);
    /** @type {Record<string, number>} */
    const tally = {};
    for (let seed = first; seed < first + count; seed++) {
      const stem = join(folder, String(seed));
      const outcome = compare(stem);
      tally[outcome] = (tally[outcome] ?? 0) + 1;
      if (["UNEXPLAINED", "no answer", "lacks an interleaving"].includes(outcome)) say(`${peer}, ${outcome}: ${stem}`);
    }
    console.log(
      `${peer}: ${Object.entries(tally)
        .map(([outcome, times]) => `${outcome} ${times}`)
        .join(", ")}`,
    );
    if (tally.UNEXPLAINED || (tally["no answer"] ?? 0) > count / 5) process.exitCode = 1;
  }
});
