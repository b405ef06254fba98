// All final states: as a table, and as a row of buttons above the outline. Each opens its proof.

import type { Run } from "../generated/types.js";
import { count } from "../words.js";
import { LIMITS } from "./activity.js";
import { Scroller } from "./parts.js";
import type { ViewProps } from "./props.js";

const MOST_IN_A_ROW = 4;

const total = (run: Run) => run.positive + run.negative;
const heading = (run: Run) => `${run.limit ? "At least " : ""}${count(total(run), "final state")}`;

export function StateRow({ analysis: { run, shown }, update }: ViewProps) {
  return (
    <div class="toolbar states">
      <button type="button" class="link" onClick={() => update({ view: "outcomes" })}>
        {heading(run)}
      </button>
      {total(run) <= MOST_IN_A_ROW &&
        run.states.map(({ line, sequential }) => (
          <button
            type="button"
            key={line}
            aria-pressed={line === shown?.state}
            onClick={() => update({ outcome: line })}
          >
            <code>{line}</code> {sequential === false && <span class="tag weak">weak</span>}
          </button>
        ))}
    </div>
  );
}

export function Outcomes({ analysis: { run, shown }, update }: ViewProps) {
  const weak = run.states.filter((state) => state.sequential === false).length;
  return (
    <>
      <p>
        <strong>{heading(run)}</strong>
        {run.claim && `, of which ${run.positive || "none"} ${run.positive > 1 ? "meet" : "meets"} the condition`}.{" "}
        {run.limit && `The list may be incomplete, because ${LIMITS[run.limit]}. `}
        {run.states.length < total(run) && `The table has the first ${run.states.length}. `}
        {weak > 0 && "No sequentially consistent run gives a state marked weak."}
      </p>
      <Scroller label="Table of final states">
        <table aria-label="Final states" class="clickable">
          <thead>
            <tr>
              {run.names.map((name) => (
                <th key={name} scope="col">
                  <code>{name}</code>
                </th>
              ))}
              <th scope="col">Notes</th>
              <th scope="col">Proof</th>
            </tr>
          </thead>
          <tbody>
            {run.states.map(({ line, values, meetsCondition, sequential }) => (
              <tr
                key={line}
                class={line === shown?.state ? "chosen" : ""}
                onClick={() => update({ outcome: line, view: "outline" })}
              >
                {values.map((value, index) => (
                  <td key={index}>
                    <code>{value}</code>
                  </td>
                ))}
                <td class="notes">
                  {sequential === false && <span class="tag weak">weak</span>}{" "}
                  {run.claim && meetsCondition && <span class="tag">meets the condition</span>}
                </td>
                <td>
                  <button type="button" class="link" aria-label={`Show the proof of ${line}`}>
                    Show
                  </button>
                </td>
              </tr>
            ))}
          </tbody>
        </table>
      </Scroller>
      {run.claim && !run.limit && (
        <p class="muted">
          In herd7's words:{" "}
          <code>
            Observation {run.name} {run.observation}
          </code>
        </p>
      )}
    </>
  );
}
