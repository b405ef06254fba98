// Outcomes down the side and the five models across. Each cell opens its proof or its reason.

import type { ComparedState, Comparison, Reachability } from "../generated/types.js";
import { MODELS, type Update } from "../session.js";
import { Awaited, LIMITS } from "./activity.js";
import { Scroller } from "./parts.js";
import type { ViewProps } from "./props.js";
import { Sentences } from "./prose.js";
import { useAnswer } from "./use-answer.js";

const MOST_ROWS = 300;

const CELLS: Record<Reachability, { tone: string; sign: string; text: string }> = {
  reachable: { tone: "good", sign: "✓", text: "yes" },
  unreachable: { tone: "bad", sign: "✕", text: "no" },
  unknown: { tone: "unsure", sign: "?", text: "open" },
};

function Table({ comparison: { models, states, goal }, update }: { comparison: Comparison; update: Update }) {
  const row = ({ line, cells, meetsCondition }: ComparedState, isGoal: boolean) => (
    <tr key={line} class={isGoal ? "chosen" : ""}>
      <th scope="row" class="notes">
        {isGoal && "The goal: "}
        <code>{line}</code> {!isGoal && goal && meetsCondition && <span class="tag">meets the condition</span>}
      </th>
      {models.map(({ model }, index) => {
        const cell = cells[index];
        const view = cell === "reachable" ? "outline" : "why";
        return (
          <td key={model}>
            {cell ? (
              <button
                type="button"
                class={`badge ${CELLS[cell].tone}`}
                aria-label={`${isGoal ? "The goal" : line} on ${MODELS[model]}: ${CELLS[cell].text}, ${cell}`}
                onClick={() => update({ model, view, outcome: isGoal ? undefined : line })}
              >
                <span aria-hidden="true">{CELLS[cell].sign}</span> {CELLS[cell].text}
              </button>
            ) : (
              <span class="muted">refused</span>
            )}
          </td>
        );
      })}
    </tr>
  );
  const remarks = models.flatMap(({ model, refusal, limit }) => [
    ...(refusal ? [`${MODELS[model]} cannot run this program: ${refusal}`] : []),
    ...(limit ? [`On ${MODELS[model]} there may be more states: ${LIMITS[limit]}`] : []),
  ]);
  if (states.length > MOST_ROWS) remarks.push(`The table has the first ${MOST_ROWS} of ${states.length} states`);
  return (
    <>
      <p>Can each model reach each outcome? Click a cell for its proof, or for the reason why not.</p>
      <Scroller label="Table of models">
        <table aria-label="Outcomes by model">
          <thead>
            <tr>
              <th scope="col" class="notes">
                Outcome
              </th>
              {models.map(({ model }) => (
                <th key={model} scope="col">
                  {MODELS[model]}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {goal && row(goal, true)}
            {states.slice(0, MOST_ROWS).map((state) => row(state, false))}
          </tbody>
        </table>
      </Scroller>
      <div class="muted">
        <Sentences of={remarks} />
      </div>
    </>
  );
}

export function Compare({ engine, source, update }: Omit<ViewProps, "analysis">) {
  const answer = useAnswer(engine, "compare", source && { ...source, options: { unroll: source.options.unroll } });
  return <Awaited answer={answer}>{(comparison) => <Table comparison={comparison} update={update} />}</Awaited>;
}
