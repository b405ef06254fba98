// The goal in words, for the views that could be taken to speak of something else.

import { abridged } from "../words.js";
import type { ViewProps } from "./props.js";

/** With “and” and “or”, and with brackets wherever those would leave it in doubt which binds tighter. */
export function spokenCondition(condition: string): string {
  const sides = condition.split(" \\/ ");
  const isFlat = sides.length > 1 && !condition.includes("(");
  const bracketed = sides.map((side) => (isFlat && side.includes("/\\") ? `(${side})` : side));
  return bracketed.join(" or ").replaceAll("/\\", "and");
}

/** A sentence that says what no run does. */
export function missedGoal({ analysis: { quantifier, condition, proving }, session: { outcome } }: ViewProps): string {
  const runs = proving.reachability === "unreachable" ? "No run" : "No run within the loop bound";
  const asked = outcome ?? (condition && spokenCondition(condition));
  if (!asked) return `${runs} ends.`;
  const how = outcome === undefined && quantifier === "forall" ? "with anything but" : "with";
  return `${runs} ends ${how} \`${abridged(asked.replace(/;\s*$/, ""), 120)}\`.`;
}

/** A broken program may well have only good final states. */
export function UnendedRuns({ analysis: { verifying }, update }: ViewProps) {
  if (!verifying.assertionFails && !verifying.mayHang) return null;
  return (
    <p class="note unsure">
      This is about the runs that end. Another run {verifying.assertionFails ? "fails an assertion" : "waits for ever"},
      and has no final state.{" "}
      <button
        type="button"
        class="link"
        onClick={() => update({ defect: true, outcome: undefined, view: "execution" })}
      >
        Show it
      </button>
    </p>
  );
}
