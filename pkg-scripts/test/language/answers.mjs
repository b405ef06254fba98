// What a tool says of a program, in a form that is the same for all.

import { litflowJson } from "../../logs.mjs";

/** @typedef {{ states: Set<string>, races: boolean, fails: boolean, hangs: boolean }} Answer */
/**
 * What a comparison can come to. "both" has both stated differences from RC11. In "blocked", a hang is all that differs.
 * @typedef {"same" | "load buffering" | "release sequence" | "both" | "blocked" | "lacks an interleaving" | "no answer" | "UNEXPLAINED"} Outcome
 */

/** @param {string} line */
export const stateOf = (line) => (line.replace(/[[\]]/g, "").match(/[\w:]+=-?\w+/g) ?? []).sort().join(" ");

/**
 * @param {string} litflow
 * @param {string} file
 * @returns {Answer}
 */
export function askLitflow(litflow, file, model = "c++") {
  const run = litflowJson(litflow, ["run", "--model", model, "--timeout", "60", file]);
  if (!run.states || run.limit) throw new Error(`litflow has no whole answer for ${file}.`);
  const states = new Set(/** @type {{ line: string }[]} */ (run.states).map(({ line }) => stateOf(line)));
  return { states, races: run.dataRace, fails: run.assertionFails, hangs: run.mayHang };
}

/**
 * Whether all that the one allows, the other does. A race allows anything.
 * @param {Answer} some
 * @param {Answer} all
 */
export function isWithin(some, all) {
  if (all.races || some.races) return all.races;
  return [...some.states].every((state) => all.states.has(state)) && some.fails <= all.fails && some.hangs <= all.hangs;
}

/** @type {(first: Answer, second: Answer) => boolean} */
export const areEqual = (first, second) => isWithin(first, second) && isWithin(second, first);
