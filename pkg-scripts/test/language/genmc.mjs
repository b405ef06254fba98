// litflow's `c++` against GenMC's RC11, whose release sequences are C++20's already.

import { askGenmc } from "../../genmc.mjs";
import { areEqual, askLitflow, isWithin, stateOf } from "./answers.mjs";

/** @import { Verdict } from "../../genmc.mjs" */
/** @import { Answer, Outcome } from "./answers.mjs" */

/**
 * GenMC stops at its first error. If it has none, each execution has printed its state.
 * @param {Answer} ours
 * @param {Verdict} verdict
 * @param {string} log
 */
function agrees(ours, verdict, log) {
  if (verdict === "race") return ours.races;
  if (verdict !== "right") return ours.races || (verdict === "hang" ? ours.hangs : ours.fails);
  const states = new Set(log.match(/^State .*/gm)?.map(stateOf));
  return areEqual(ours, { states, races: false, fails: false, hangs: false });
}

/**
 * @param {string} litflow
 * @param {string} genmc
 * @returns {(stem: string) => Outcome}
 */
export function besideGenmc(litflow, genmc) {
  return (stem) => {
    // Its cache of instructions would skip the printing.
    const { verdict, log } = askGenmc(genmc, ["-rc11", "-disable-instruction-caching"], `${stem}-printing.c`);
    if (!verdict) return "no answer";
    const [ours, tested] = [askLitflow(litflow, `${stem}.c`), askLitflow(litflow, `${stem}-tested.c`)];
    if (!isWithin(tested, ours)) return "UNEXPLAINED";
    if (!agrees(tested, verdict, log)) {
      // GenMC reports no wait for a mutex or on an exchange. It only counts the execution as blocked.
      const isOnlyBlocked =
        log.includes("blocked executions seen") && agrees({ ...tested, hangs: false }, verdict, log);
      return isOnlyBlocked ? "blocked" : "UNEXPLAINED";
    }
    return agrees(ours, verdict, log) ? "same" : "load buffering";
  };
}
