// `npm run bench:limits`: gives extreme inputs to every command, natively and in wasm, with a timeout and 1 GB of memory.

import { parseArgs } from "node:util";
import { litflowProgram } from "../../logs.mjs";
import { main } from "../../shell.mjs";
import { INPUTS } from "./inputs.mjs";
import { runNatively } from "./native.mjs";
import { runInWasm } from "./wasm.mjs";

/** @import { Input } from "./texts.mjs" */
/** @typedef {{ text: string, unroll?: number, timeout: number, patience: number }} Job */
/** @typedef {{ call: string, seconds: number, bytes: number, refusal?: string, isCutShort?: boolean, crash?: string }} Result */

const USAGE = `Usage: node pkg-scripts/bench/limits/main.mjs [OPTIONS] [WORD]...

Runs the inputs whose names have one of the words, or else all of them. Each row has the slowest call and the most memory.

  --timeout SECONDS  for each call (default: 0.5)
  --no-native        leave out the command line, which comes from the LITFLOW setting or is built
  --no-wasm          leave out the WebAssembly build`;

const OPTIONS = /** @type {const} */ ({
  timeout: { type: "string", default: "0.5" },
  "no-native": { type: "boolean" },
  "no-wasm": { type: "boolean" },
  help: { type: "boolean", short: "h" },
});

/** How long after its timeout a call may end. */
const GRACE_SECONDS = { native: 1, wasm: 2.5 };
/** When a call that has not ended is stopped. */
const PATIENCE_SECONDS = 10;
/** These do not look inside assertions, or have no way to refuse. */
const LENIENT_CALLS = /^(run|states|cases|verify|prove|fix|compare|step|complete)/;

/**
 * @param {Input} input
 * @param {Result} result
 * @param {number} deadline
 */
function fault({ refusal, limit }, result, deadline) {
  if (result.crash) return result.crash;
  if (result.seconds > deadline) return `took ${result.seconds.toFixed(1)} s`;
  if (limit && result.call === "run" && !result.isCutShort) return "was not cut short";
  if (result.refusal?.includes("too many to draw")) return undefined;
  if (result.refusal && !refusal) return `refused it: ${result.refusal.slice(0, 100).split("\n")[0]}`;
  if (!refusal || result.refusal?.includes(refusal)) return undefined;
  return result.refusal || !LENIENT_CALLS.test(result.call) ? `did not say "${refusal}"` : undefined;
}

/** @param {Result[]} results */
function worst(results) {
  const most = (/** @type {"seconds" | "bytes"} */ field) => Math.max(...results.map((result) => result[field]));
  return `${most("seconds").toFixed(2).padStart(8)} s${(most("bytes") / 2 ** 20).toFixed(0).padStart(6)} MB`;
}

await main(async () => {
  const { values, positionals } = parseArgs({ options: OPTIONS, allowPositionals: true });
  const timeout = Number(values.timeout);
  if (values.help || !(timeout > 0)) return console.log(USAGE);
  const isChosen = (/** @type {string} */ name) => !positionals.length || positionals.some((it) => name.includes(it));
  const program = values["no-native"] ? undefined : litflowProgram();
  const browser = values["no-wasm"] ? undefined : await (await import("../engine-page.mjs")).openEnginePage();
  /** @type {Record<"native" | "wasm", Result[]>} */
  const all = { native: [], wasm: [] };
  /** @type {(name: string, builds: typeof all) => void} */
  const row = (name, builds) =>
    console.log(name.padEnd(36), ...Object.values(builds).flatMap((results) => (results.length ? worst(results) : [])));

  console.log("".padEnd(36), ...[program && "native", browser && "wasm"].flatMap((it) => it?.padStart(19) ?? []));
  for (const [name, input] of Object.entries(INPUTS).filter(([name]) => isChosen(name))) {
    const job = { text: input.text(), unroll: input.unroll, timeout, patience: Math.ceil(timeout) + PATIENCE_SECONDS };
    const builds = {
      native: program ? runNatively(program, job) : [],
      wasm: browser ? await runInWasm(browser.page, job) : [],
    };
    row(name, builds);
    for (const build of /** @type {const} */ (["native", "wasm"])) {
      all[build].push(...builds[build]);
      for (const result of builds[build]) {
        const problem = fault(input, result, timeout + GRACE_SECONDS[build]);
        if (!problem) continue;
        console.log(`  FAILS: ${build} ${result.call}: ${problem}`);
        process.exitCode = 1;
      }
    }
  }
  row("the worst", all);
  await browser?.close();
});
