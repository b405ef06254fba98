// How a written outline stands, which is more than whether it is valid.

import type { Overview } from "../generated/types.js";

/**
 * - `alone`: the text has one thread, which follows by the local rules and assumes others.
 * - `noCounterexample`: the claim forbids something, and the outline's steps are right but do not show it to happen.
 */
type OutlineStanding = "valid" | "undecided" | "alone" | "noCounterexample" | "fails";

export function outlineStanding({ checking, quantifier, verifying }: Overview): OutlineStanding | undefined {
  if (!checking) return undefined;
  const { valid, failedAt, contracts, absentThreads } = checking;
  if (valid !== false) return valid ? "valid" : "undecided";
  if (contracts.length === 1 && absentThreads.length > 0) return "alone";
  const forbids = quantifier === "forall" || quantifier === "notExists";
  const isBoundToFail = failedAt === "parallel" && verifying.status === "right";
  return forbids && (failedAt === "goal" || isBoundToFail) ? "noCounterexample" : "fails";
}
