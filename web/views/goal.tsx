// The goal in words, for the views that could be taken to speak of something else.

import type { Overview, Reachability } from "../generated/types.js";
import type { Session } from "../session.js";
import { abridged } from "../words.js";
import type { ViewProps } from "./props.js";

/** With “and” and “or”, and with brackets wherever those would leave it in doubt which binds tighter. */
export function spokenCondition(condition: string): string {
  const sides = condition.split(" \\/ ");
  const isFlat = sides.length > 1 && !condition.includes("(");
  const bracketed = sides.map((side) => (isFlat && side.includes("/\\") ? `(${side})` : side));
  return bracketed.join(" or ").replaceAll("/\\", "and");
}

/** Of the chosen outcome, or else of the state that an `exists` asks for. */
export function reachabilityOf({ proving, verifying, witness }: Overview, { outcome }: Session): Reachability {
  if (proving) return proving.reachability;
  if (outcome !== undefined) return witness ? "reachable" : verifying.limit ? "unknown" : "unreachable";
  return verifying.claimHolds === null ? "unknown" : verifying.claimHolds ? "reachable" : "unreachable";
}

/** A sentence that says what no run does. */
export function missedGoal({ analysis: { quantifier, condition, proving }, session: { outcome } }: ViewProps): string {
  const runs = proving?.reachability === "unreachable" ? "No run" : "No run within the loop bound";
  const asked = outcome ?? (condition && spokenCondition(condition));
  if (!asked) return `${runs} ends.`;
  const how = outcome === undefined && quantifier === "forall" ? "with anything but" : "with";
  return `${runs} ends ${how} \`${abridged(asked.replace(/;\s*$/, ""), 120)}\`.`;
}

/** A broken program may well have only good final states. */
export function UnendedRuns({ analysis: { verifying }, update }: ViewProps) {
  if (!verifying.assertionFails && !verifying.mayHang) return null;
  // A language's model has no other proof to show in its place.
  const defect = verifying.byLanguage ? undefined : true;
  return (
    <p class="note unsure">
      This is about the runs that end. Another run {verifying.assertionFails ? "fails an assertion" : "waits for ever"},
      and has no final state.{" "}
      <button type="button" class="link" onClick={() => update({ defect, outcome: undefined, view: "execution" })}>
        Show it
      </button>
    </p>
  );
}
