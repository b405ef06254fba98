// Finding litflow and its peers, and reading herd7's log.

import { spawnSync } from "node:child_process";
import { join, resolve } from "node:path";
import { root, run, which } from "./shell.mjs";

/** @typedef {{ name: string, states: string[], looped: boolean, answer: string }} LoggedTest */

/** The LITFLOW setting, or else a fresh release build. */
export function litflowProgram() {
  if (process.env.LITFLOW) return resolve(process.env.LITFLOW);
  run("cargo", ["build", "--release", "--quiet", "--package", "litflow"]);
  return join(resolve(root, process.env.CARGO_TARGET_DIR ?? "target"), "release/litflow");
}

/**
 * A command's answer, whatever its exit code.
 * @param {string} litflow
 * @param {string[]} args
 */
export function litflowJson(litflow, args) {
  const { stdout, stderr, error } = spawnSync(litflow, [...args, "--json"], { encoding: "utf8", maxBuffer: 1 << 28 });
  if (error || !stdout) throw new Error(`\`litflow ${args.join(" ")}\` gave no answer: ${error?.message ?? stderr}`);
  return JSON.parse(stdout);
}

/** The HERD7 setting, or else the one on PATH. Undefined if there is neither. */
export function herdProgram() {
  return process.env.HERD7 ? resolve(process.env.HERD7) : which("herd7");
}

/** The GENMC setting, or else the one on PATH. Undefined if there is neither. */
export function genmcProgram() {
  return process.env.GENMC ? resolve(process.env.GENMC) : which("genmc");
}

/**
 * Each test's name, and its answer in a form that is equal when the states and the observation are.
 * @param {string} log
 * @returns {LoggedTest[]}
 */
export function readLog(log) {
  const tests = log.matchAll(
    /^Test (\S+) \w+\nStates \d+\n((?:.*\n)*?)(Loop )?(?:Ok|No)\n(?:.*\n)*?Observation \S+ (\w+)/gm,
  );
  return Array.from(tests, ([, name = "", lines = "", loop, observation]) => {
    const states = lines.split("\n").slice(0, -1).sort();
    return { name, states, looped: Boolean(loop), answer: [observation, ...states].join("\n") };
  });
}

/**
 * The states that only one side has, in words.
 * @param {LoggedTest} ours
 * @param {LoggedTest} theirs
 */
export function difference(ours, theirs) {
  /** @type {(who: string, test: LoggedTest, other: LoggedTest) => string[]} */
  const only = (who, test, other) => {
    const others = new Set(other.states);
    return test.states.filter((state) => !others.has(state)).map((state) => `  only ${who}: ${state}`);
  };
  const lines = [...only("litflow", ours, theirs), ...only("herd7", theirs, ours)];
  return lines.length > 0 ? lines.slice(0, 6).join("\n") : "  the states agree, but the observations do not";
}
