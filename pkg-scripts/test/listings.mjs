// Compiles the programs of tests/listings/sources with GCC and Clang, and holds each listing to its program's verdict.

import { spawnSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { parseArgs } from "node:util";
import { litflowProgram } from "../logs.mjs";
import { main, output, root, which } from "../shell.mjs";

const USAGE = `Usage: node pkg-scripts/test/listings.mjs [--folder PATH] [WORD]...

Takes the programs whose names have one of the words, or else all. It fails if a listing is refused or gives another
verdict, and names those whose answer is not complete. The compilers come from PATH: clang, and GCC for x86_64, aarch64
and riscv64. litflow comes from the LITFLOW setting, or is built.`;

const SOURCES = join(root, "tests/listings/sources");
const LEVELS = ["-O1", "-O2", "-Os"];
/** The header, the compiler and its flags. */
const SETTINGS = /** @type {const} */ ({
  gcc: ["AArch64", "aarch64-linux-gnu-gcc", "-mno-outline-atomics"],
  "gcc-lse": ["AArch64", "aarch64-linux-gnu-gcc", "-march=armv8.1-a"],
  clang: ["AArch64", "clang", "--target=aarch64-linux-gnu", "-mno-outline-atomics"],
  "clang-lse": ["AArch64", "clang", "--target=aarch64-linux-gnu", "-march=armv8.1-a"],
  "gcc-riscv": ["RISCV", "riscv64-linux-gnu-gcc"],
  "clang-riscv": ["RISCV", "clang", "--target=riscv64-linux-gnu"],
  "gcc-x86": ["X86_64", "x86_64-linux-gnu-gcc"],
  "gcc-intel": ["X86_64", "x86_64-linux-gnu-gcc", "-masm=intel"],
  "clang-x86": ["X86_64", "clang", "--target=x86_64-linux-gnu"],
});

/**
 * Writes each listing of one program as a test, and returns the verdict that each file must give.
 * @param {string} source
 * @param {string} folder
 * @returns {[file: string, verdict: string][]}
 */
function compile(source, folder) {
  const comments = /^\/\/ claim: (.*)\n\/\/ verdict: (\w+)(?:; (\w+) on (\w+))?/;
  const [, claim, usual = "", exception = "", exceptOn] = readFileSync(source, "utf8").match(comments) ?? [];
  const name = basename(source, ".c");
  return Object.entries(SETTINGS).flatMap(([setting, [header, compiler, ...flags]]) => {
    const program = which(compiler, `${compiler}-14`);
    if (!program) throw new Error(`${compiler} is not on PATH.`);
    return LEVELS.map((level) => {
      const listing = output(program, [...flags, level, "-S", "-o-", source]);
      if (!listing) throw new Error(`${compiler} cannot compile ${source}.`);
      const file = join(folder, `${name}.${setting}${level}.litmus`);
      writeFileSync(file, `${header} ${name}\n{}\n${listing}\n${claim}\n`);
      return /** @type {[string, string]} */ ([file, header === exceptOn ? exception : usual]);
    });
  });
}

await main(() => {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      folder: { type: "string", default: join(root, "target/listings") },
      help: { type: "boolean", short: "h" },
    },
  });
  if (values.help) return console.log(USAGE);
  const isChosen = (/** @type {string} */ name) => !positionals.length || positionals.some((it) => name.includes(it));
  const sources = readdirSync(SOURCES).filter((name) => name.endsWith(".c") && isChosen(name));
  mkdirSync(values.folder, { recursive: true });
  const verdicts = new Map(sources.flatMap((name) => compile(join(SOURCES, name), values.folder)));
  const args = ["run", "--json", "--timeout", "20", ...verdicts.keys()];
  const { stdout } = spawnSync(litflowProgram(), args, { encoding: "utf8", maxBuffer: 1 << 28 });
  let [right, complete] = [0, 0];
  for (const line of stdout.trim().split("\n")) {
    const { file, observation, limit, problems } = JSON.parse(line);
    const isRight = observation === verdicts.get(file);
    if (!isRight) console.log(`${file} FAILS: ${problems?.[0].message ?? `${observation}, not ${verdicts.get(file)}`}`);
    else if (limit) console.log(`${file} is cut short by its limit \`${limit}\``);
    right += Number(isRight);
    complete += Number(isRight && !limit);
  }
  console.log(
    `${sources.length} programs, ${verdicts.size} listings: ${right} are right, and ${complete} also complete.`,
  );
  if (right < verdicts.size) process.exitCode = 1;
});
