// What each model needs to forbid the goal: a row of the comparison, and the changes below it.

import type { Engine, Source } from "../engine/protocol.js";
import type { AnyModel, Fixing } from "../generated/types.js";
import { MODELS } from "../session.js";
import { Activity } from "./activity.js";
import { Changes } from "./fixing.js";
import { Term } from "./glossary.js";
import { type Answer, useAnswer } from "./use-answer.js";

const SECONDS_PER_MODEL = 3;

export type Needs = Record<AnyModel, Answer<Fixing>>;

/** With no source, it asks nothing. */
export function useNeeds(engine: Engine, source: Source | undefined, models: AnyModel[]): Needs {
  const useFix = (model: AnyModel) => {
    const options = { model, unroll: source?.options.unroll, defines: source?.options.defines, quick: true };
    const request = source && { text: source.text, options, timeout: SECONDS_PER_MODEL, fix: { others: 0 } };
    return useAnswer(engine, "fix", models.includes(model) ? request : undefined);
  };
  return {
    paper: useFix("paper"),
    sc: useFix("sc"),
    tso: useFix("tso"),
    armv8: useFix("armv8"),
    riscv: useFix("riscv"),
    "c++": useFix("c++"),
  };
}

function price({ status, current }: Answer<Fixing>): string {
  if (!current) return status === "pending" || status === "slow" ? "…" : status === "bad" ? "refused" : "open";
  if (current.status === "impossible") return "none helps";
  if (current.status === "partial") return "none helps with all";
  if (current.status === "undecided") return "open";
  return current.status === "unchanged" ? "none needed" : `price ${current.cheapest ? "" : "at most "}${current.cost}`;
}

export function NeedsRow({ needs, models }: { needs: Needs; models: AnyModel[] }) {
  return (
    <tr class="chosen">
      <th scope="row" class="notes">
        The cheapest fix, by <Term of="price" />
      </th>
      {models.map((model) => (
        <td key={model}>{price(needs[model])}</td>
      ))}
    </tr>
  );
}

export function NeededChanges({ needs, models }: { needs: Needs; models: AnyModel[] }) {
  const fixed = models.flatMap((model) => {
    const fixing = needs[model].current;
    return fixing?.status === "fixed"
      ? [{ model, changes: fixing.changes.map((it) => ({ ...it, prevents: null })) }]
      : [];
  });
  const addsFence = fixed.some(({ changes }) => changes.some((change) => change.addsFence));
  const failed = models.map((model) => needs[model]).filter(({ status }) => status === "failed");
  const retry = () => {
    for (const answer of failed) answer.retry();
  };
  return (
    <>
      {failed[0] && <Activity answer={{ ...failed[0], retry }} />}
      <div class="columns">
        {fixed.map(({ model, changes }) => (
          <section key={model} aria-label={`What ${MODELS[model]} needs`}>
            <h3>
              What {MODELS[model]} needs
              {changes.length > 1 && (changes.length > 2 ? ": all of these" : ": both of these")}
            </h3>
            <Changes changes={changes} />
          </section>
        ))}
      </div>
      {addsFence && <p class="muted">A fence is spelled as in this file, whatever the machine calls it.</p>}
    </>
  );
}
