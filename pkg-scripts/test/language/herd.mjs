// litflow's `c++` against herd7's rc11.cat, and against that file with each stated difference put in.

import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { output } from "../../shell.mjs";
import { areEqual, askLitflow, isWithin, stateOf } from "./answers.mjs";

/** @import { Answer, Outcome } from "./answers.mjs" */

const SECONDS = "2";

/**
 * @param {string} text
 * @param {string} part
 */
function without(text, part) {
  if (!text.includes(part)) throw new Error(`herd7's rc11.cat has no \`${part}\`.`);
  return text.replace(part, "");
}

/**
 * Undefined if herd7 gives up.
 * @param {string} herd
 * @param {string} model
 * @param {string} file
 * @returns {Answer | undefined}
 */
function askHerd(herd, model, file) {
  const log = output(herd, ["-optace", "true", "-timeout", SECONDS, "-model", model, file]) ?? "";
  const [, lines, word] = log.match(/^States \d+\n((?:.*\n)*?)(Ok|No|Undef)$/m) ?? [];
  if (lines === undefined) return undefined;
  return {
    states: new Set(lines.trim().split("\n").map(stateOf)),
    races: word === "Undef",
    fails: false,
    hangs: false,
  };
}

/**
 * @param {string} litflow
 * @param {string} herd
 * @param {string} folder
 * @returns {(stem: string) => Outcome}
 */
export function besideHerd(litflow, herd, folder) {
  const rc11 = join(output(herd, ["-libdir"]) ?? "", "rc11.cat");
  const [short, loose] = [join(folder, "short-sequences.cat"), join(folder, "any-load-buffering.cat")];
  const withShortSequences = without(readFileSync(rc11, "utf8"), "(sb & loc)?;");
  writeFileSync(short, withShortSequences);
  writeFileSync(loose, without(withShortSequences, "acyclic (sb | rf) as no-thin-air"));
  return (stem) => {
    const file = `${stem}.litmus`;
    const stock = askHerd(herd, rc11, file);
    const least = stock && askHerd(herd, short, file);
    if (!stock || !least) return "no answer";
    const [ours, tested] = [askLitflow(litflow, file), askLitflow(litflow, `${stem}-tested.litmus`)];
    if (!areEqual(tested, least)) {
      // With several compare-exchanges, herd7 7.58 can miss a state that even `sc` reaches.
      const isHerdsFault = isWithin(least, tested) && !isWithin(askLitflow(litflow, file, "sc"), least);
      return isHerdsFault ? "lacks an interleaving" : "UNEXPLAINED";
    }
    if (areEqual(ours, least)) return areEqual(ours, stock) ? "same" : "release sequence";
    const most = askHerd(herd, loose, file);
    if (!most) return "no answer";
    if (!isWithin(least, ours) || !isWithin(ours, most)) return "UNEXPLAINED";
    return areEqual(least, stock) ? "load buffering" : "both";
  };
}
