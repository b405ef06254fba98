// Running other programs from the top of the checkout.

import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

/** @import { SpawnSyncOptionsWithStringEncoding, StdioOptions } from "node:child_process" */
/** @typedef {{ env?: NodeJS.ProcessEnv, cwd?: string }} Options */

export const root = fileURLToPath(new URL("..", import.meta.url));

/**
 * Writes to stderr, because `npm pack` keeps stdout for the name of its tarball.
 * @param {string} message
 */
export function say(message) {
  console.error(message);
}

/**
 * @param {string} command
 * @param {string[]} args
 * @param {Options} options
 * @param {StdioOptions} stdio
 */
function spawn(command, args, { env, cwd = root }, stdio) {
  /** @type {SpawnSyncOptionsWithStringEncoding} */
  const options = { cwd, env: { ...process.env, ...env }, stdio, encoding: "utf8", maxBuffer: 1 << 28 };
  return spawnSync(command, args, options);
}

/**
 * Shows the program's output, and says whether it succeeded.
 * @param {string} command
 * @param {string[]} args
 * @param {Options} [options]
 */
export function attempt(command, args, options = {}) {
  return spawn(command, args, options, ["inherit", 2, 2]).status === 0;
}

/**
 * @param {string} command
 * @param {string[]} args
 * @param {Options} [options]
 */
export function run(command, args, options = {}) {
  if (!attempt(command, args, options)) throw new Error(`\`${command} ${args.join(" ")}\` failed.`);
}

/**
 * What the program prints, or undefined if it fails or does not exist.
 * @param {string} command
 * @param {string[]} args
 * @param {Options} [options]
 */
export function output(command, args, options = {}) {
  const result = spawn(command, args, options, "pipe");
  return result.status === 0 ? result.stdout.trim() : undefined;
}

/**
 * The path of the first of these programs that is on PATH.
 * @param {...string} names
 */
export function which(...names) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find(existsSync);
}

/**
 * @param {string} name
 * @param {string[]} args
 * @param {Options} [options]
 */
export function runNpmTool(name, args, options) {
  run(join(root, "node_modules/.bin", name), args, options);
}

/**
 * Does the work in a temporary folder.
 * @template Result
 * @param {(folder: string) => Result} work
 */
export function inScratch(work) {
  const folder = mkdtempSync(join(tmpdir(), "litflow-"));
  try {
    return work(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/**
 * Runs a script's work, and reports a failure as one line with exit 1.
 * @param {() => unknown} work
 */
export async function main(work) {
  try {
    await work();
  } catch (error) {
    say(`\nlitflow: ${/** @type {Error} */ (error).message}`);
    process.exit(1);
  }
}
