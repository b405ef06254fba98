// Times a program from start to exit, and prints rows of figures.

import { spawnSync } from "node:child_process";
import { closeSync, existsSync, mkdtempSync, openSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/** @typedef {{ seconds: number, bytes: number | "" | undefined, output: string }} Timing */

const TIME = "/usr/bin/time";
/** A run shorter than this is noisy, so the best of several counts. */
export const SHORT_SECONDS = 1;
export const REPEATS = 5;

/**
 * Standard output goes to a file, so that the time to take it in and decode it is not counted.
 * @param {string} command
 * @param {string[]} args
 */
function spawnTimed(command, args) {
  const scratch = mkdtempSync(join(tmpdir(), "litflow-timing-"));
  const log = join(scratch, "stdout");
  const file = openSync(log, "w");
  try {
    const started = performance.now();
    const result = spawnSync(command, args, { encoding: "utf8", maxBuffer: 1 << 30, stdio: ["ignore", file, "pipe"] });
    const seconds = (performance.now() - started) / 1000;
    if (result.error) throw new Error(`${command} did not run: ${result.error.message}`);
    return { seconds, stdout: readFileSync(log, "utf8"), stderr: result.stderr };
  } finally {
    closeSync(file);
    rmSync(scratch, { recursive: true });
  }
}

/**
 * Seconds from start to exit, peak memory in bytes, and what it printed.
 * @param {string} program
 * @param {string[]} args
 * @returns {Timing}
 */
export function measure(program, args) {
  const mac = process.platform === "darwin";
  const first = existsSync(TIME)
    ? spawnTimed(TIME, [...(mac ? ["-l"] : ["-f", "%M maximum resident"]), program, ...args])
    : spawnTimed(program, args);
  const peak = first.stderr.match(/(\d+) +maximum resident/)?.[1];
  let { seconds } = first;
  for (let again = 1; again < REPEATS && seconds < SHORT_SECONDS; again++) {
    seconds = Math.min(seconds, spawnTimed(program, args).seconds);
  }
  return { seconds, bytes: peak && Number(peak) * (mac ? 1 : 1024), output: first.stdout };
}

/** @param {{ seconds: number } | undefined} run */
export const time = (run) =>
  run && (run.seconds < 1 ? `${(run.seconds * 1000).toFixed(1)} ms` : `${run.seconds.toFixed(2)} s`);

/** @param {Timing | undefined} run */
export const memory = (run) => (run?.bytes ? `${Math.round(run.bytes / 2 ** 20)} MB` : undefined);

/**
 * @param {readonly number[]} widths A negative one aligns to the left.
 * @param {(string | undefined)[]} cells
 */
export function printRow(widths, cells) {
  const padded = cells.map((cell = "", at) => {
    const width = widths[at] ?? 0;
    return width < 0 ? cell.padEnd(-width) : cell.padStart(width);
  });
  console.log(padded.join(" "));
}
