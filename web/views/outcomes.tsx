// All final states: as a table, and as a row of buttons above the outline. Each opens its proof.

import { useContext } from "preact/hooks";
import type { Run } from "../generated/types.js";
import type { Session } from "../session.js";
import { count } from "../words.js";
import { Awaited, LIMITS } from "./activity.js";
import { Term } from "./glossary.js";
import { UnendedRuns } from "./goal.js";
import { HardwareLog } from "./log.js";
import { Scroller } from "./parts.js";
import { Trimming, type ViewProps } from "./props.js";
import { useAnswer } from "./use-answer.js";

const MOST_IN_A_ROW = 4;

/** On a slide, a long list runs in columns. They grow in number as the square root, so that the whole keeps its shape. */
function inColumns<Row>(rows: Row[]): Row[][] {
  const columns = Math.max(1, Math.round(Math.sqrt(rows.length / 4)));
  const height = Math.ceil(rows.length / columns);
  return Array.from({ length: columns }, (_, column) => rows.slice(column * height, (column + 1) * height));
}

const total = (run: Run) => run.positive + run.negative;
const heading = (run: Run) => `${run.limit ? "At least " : ""}${count(total(run), "final state")}`;

function meeting(run: Run): string {
  if (total(run) === 1) return run.positive ? "which meets" : "which does not meet";
  return `of which ${run.positive || "none"} ${run.positive > 1 ? "meet" : "meets"}`;
}

/** The list can take far longer than the verdict, so it is asked for afterwards, and only where it is shown. */
export function useStates({ engine, source }: ViewProps) {
  return useAnswer(engine, "states", source);
}

export function StateRow(props: ViewProps) {
  const { analysis, update } = props;
  const { value: run, stale, status, steps } = useStates(props);
  if (!run || stale) {
    const progress = steps ? `Listing the final states: ${count(steps, "step")} so far` : "Listing the final states";
    return (
      <div class="toolbar states">
        <button type="button" class="link" onClick={() => update({ view: "outcomes" })}>
          {status === "pending" || status === "slow" ? progress : "The final states could not be listed"}
        </button>
      </div>
    );
  }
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
            aria-pressed={line === analysis.shown?.state}
            onClick={() => update({ outcome: line })}
          >
            <code>{line}</code> {sequential === false && <span class="tag weak">weak</span>}
          </button>
        ))}
    </div>
  );
}

export function Outcomes(props: ViewProps) {
  const { quiet, compact } = useContext(Trimming);
  return (
    <>
      <UnendedRuns {...props} />
      <Awaited answer={useStates(props)}>{(run) => <Table {...props} run={run} />}</Awaited>
      {!quiet && !compact && props.analysis.proving && <HardwareLog {...props} />}
    </>
  );
}

function Table({ run, analysis: { shown, proving }, session, update }: ViewProps & { run: Run }) {
  const { quiet, compact, fit } = useContext(Trimming);
  const evidence = proving ? "Proof" : "Run";
  const opening: Partial<Session> = proving ? { view: "outline" } : { view: "execution", model: run.model };
  const chosen = proving ? shown?.state : session.outcome;
  const weak = run.states.filter((state) => state.sequential === false).length;
  return (
    <>
      {run.dataRace && (
        <p class="note bad">
          The program has a <Term of="race">data race</Term>, so its behaviour is undefined: it may end in other ways
          too.
        </p>
      )}
      <p>
        <strong>{heading(run)}</strong>
        {run.claim && `, ${meeting(run)} the condition`}.{" "}
        {run.limit && `The list may be incomplete, because ${LIMITS[run.limit]}. `}
        {run.states.length < total(run) && `The table has the first ${run.states.length}. `}
        {weak > 0 && (
          <>
            No interleaving of the statements gives a state marked <Term of="weak" />.
          </>
        )}
      </p>
      <Scroller label="Table of final states">
        <div class="side-by-side">
          {(fit ? inColumns(run.states) : [run.states]).map((states, column) => (
            <table key={column} aria-label="Final states" class={quiet ? "" : "clickable"}>
              <thead>
                <tr>
                  {run.names.map((name) => (
                    <th key={name} scope="col">
                      <code>{name}</code>
                    </th>
                  ))}
                  <th scope="col">Notes</th>
                  {!quiet && <th scope="col">{evidence}</th>}
                </tr>
              </thead>
              <tbody>
                {states.map(({ line, values, meetsCondition, sequential }) => (
                  <tr
                    key={line}
                    class={line === chosen ? "chosen" : ""}
                    onClick={() => quiet || update({ ...opening, outcome: line })}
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
                    {!quiet && (
                      <td>
                        <button type="button" class="link" aria-label={`Show the ${evidence.toLowerCase()} of ${line}`}>
                          Show
                        </button>
                      </td>
                    )}
                  </tr>
                ))}
              </tbody>
            </table>
          ))}
        </div>
      </Scroller>
      {run.claim && !run.limit && !compact && (
        <p class="muted">
          In herd7's words:{" "}
          <code>
            Observation {run.name} {run.observation}
          </code>
          {run.dataRace && (
            <>
              , <code>Flag data-race</code>
            </>
          )}
        </p>
      )}
    </>
  );
}
