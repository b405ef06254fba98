// What to show of a request that has no whole answer: its progress, its failure, or the limit that cut it short.

import type { ComponentChildren } from "preact";
import type { Limit } from "../generated/types.js";
import { count } from "../words.js";
import { Sentences } from "./prose.js";
import type { Answer } from "./use-answer.js";

export const LIMITS: Record<Limit, string> = {
  time: "the time limit was reached",
  events: "an execution has too many events",
  states: "there are too many final states to list",
  fillings: "there are too many ways to fill the holes",
  loop: "the loop bound cut a path short",
  combinations: "the table has more than 4,096 combinations",
};

/** Says that work is under way, was cancelled or failed. It is empty otherwise. */
export function Activity({ answer }: { answer: Answer<unknown> }) {
  if (answer.status === "slow") {
    const doing = answer.isLoading ? "Loading the engine…" : "Working…";
    return (
      <p class="activity">
        <progress aria-label={answer.isLoading ? "Loading" : "Searching"} />
        <span>{answer.steps ? `Searching: ${count(answer.steps, "step")} so far.` : doing}</span>
        <button type="button" onClick={answer.cancel}>
          Cancel
        </button>
      </p>
    );
  }
  if (answer.status !== "cancelled" && answer.status !== "failed") return null;
  return (
    <p class="activity" role="alert">
      <span>{answer.message ?? "The search was cancelled, so there is no answer."} Your text is unchanged.</span>
      <button type="button" onClick={answer.retry}>
        Try again
      </button>
    </p>
  );
}

/** A view's own request: its progress or its refusal, then its last good answer. */
export function Awaited<T>({ answer, children }: { answer: Answer<T>; children: (value: T) => ComponentChildren }) {
  const refusals = answer.status === "bad" ? (answer.problems ?? []) : [];
  return (
    <>
      <Activity answer={answer} />
      {refusals.length > 0 ? (
        <div class="note">
          <Sentences of={refusals.map((problem) => problem.message)} />
        </div>
      ) : (
        answer.value !== undefined && (
          <div class={answer.stale ? "stack stale" : "stack"} inert={answer.stale}>
            {children(answer.value)}
          </div>
        )
      )}
    </>
  );
}
