// Outcomes down the side and the models across. Each cell opens its proof or its reason.

import { useContext } from "preact/hooks";
import type { AnyModel, ComparedState, Comparison, Overview, Reachability } from "../generated/types.js";
import { joined } from "../sentence.js";
import { MODELS } from "../session.js";
import { count } from "../words.js";
import { Awaited, LIMITS } from "./activity.js";
import { NeededChanges, NeedsRow, useNeeds } from "./needs.js";
import { Scroller } from "./parts.js";
import { Trimming, type ViewProps } from "./props.js";
import { Sentences } from "./prose.js";
import { useAnswer } from "./use-answer.js";

const MOST_FITTED_ROWS = 8;
const MOST_ROWS = 300;

/** The chosen model may refuse the text, and then there is no analysis. */
type Props = Omit<ViewProps, "analysis"> & { analysis: Overview | undefined };

const CELLS: Record<Reachability, { sign: string; text: string }> = {
  reachable: { sign: "●", text: "yes" },
  unreachable: { sign: "○", text: "no" },
  unknown: { sign: "?", text: "open" },
};

const isLanguage = (model: AnyModel) => model === "c++";

interface CellProps {
  cell: Reachability | null | undefined;
  /** The row is of something that must not happen. Any other is neither good nor bad. */
  isFault: boolean;
  label: string;
  onOpen(): void;
}

function Cell({ cell, isFault, label, onOpen }: CellProps) {
  const { quiet } = useContext(Trimming);
  if (!cell) return <span class="muted">refused</span>;
  const tones = { reachable: isFault ? "bad" : "can", unreachable: isFault ? "good" : "cannot", unknown: "unsure" };
  const { sign, text } = CELLS[cell];
  const content = (
    <>
      <span aria-hidden="true">{sign}</span> {text}
    </>
  );
  if (quiet) return <span class={`badge ${tones[cell]}`}>{content}</span>;
  return (
    <button type="button" class={`badge ${tones[cell]}`} aria-label={`${label}: ${text}, ${cell}`} onClick={onOpen}>
      {content}
    </button>
  );
}

function Table(props: Props & { comparison: Comparison }) {
  const { engine, source, analysis, update } = props;
  const { models, states, goal } = props.comparison;
  const { quiet, fit } = useContext(Trimming);
  const differs = ({ cells }: ComparedState) => cells.some((cell) => cell !== null && cell !== "reachable");
  const listed = fit && states.length > MOST_FITTED_ROWS ? states.filter(differs) : states;
  const goesWrong =
    goal?.cells.includes("reachable") || models.some((it) => it.mayHang || it.assertionFails || it.dataRace);
  const showsFixes = goesWrong && !quiet;
  const names = models.map((it) => it.model);
  const fixes = { needs: useNeeds(engine, showsFixes ? source : undefined, names), models: names };
  const isShunned = goal?.meetsCondition === false || analysis?.quantifier === "notExists";
  const row = ({ line, cells, meetsCondition }: ComparedState, isGoal: boolean) => (
    <tr key={line} class={isGoal ? "chosen" : ""}>
      <th scope="row" class="notes">
        {isGoal && (isShunned ? "A final state breaks the claim: " : "The goal: ")}
        <code class="term">{line}</code>{" "}
        {!isGoal && goal && meetsCondition && <span class="tag">meets the condition</span>}
      </th>
      {models.map(({ model }, index) => {
        const view = isLanguage(model) ? "execution" : cells[index] === "reachable" ? "outline" : "why";
        return (
          <td key={model}>
            <Cell
              cell={cells[index]}
              isFault={isShunned && meetsCondition === goal?.meetsCondition}
              label={`${isGoal ? "The goal" : line} on ${MODELS[model]}`}
              onOpen={() => update({ model, view, outcome: isGoal ? undefined : line })}
            />
          </td>
        );
      })}
    </tr>
  );
  const faultRow = (title: string, field: "mayHang" | "assertionFails" | "dataRace", isPossible: boolean | undefined) =>
    (isPossible || models.some((it) => it[field])) && (
      <tr class="chosen">
        <th scope="row" class="notes">
          {title}
        </th>
        {models.map(({ model, refusal, [field]: happens }) => (
          <td key={model}>
            {field === "dataRace" && !isLanguage(model) && !refusal ? (
              <span class="muted">cannot tell</span>
            ) : (
              <Cell
                cell={refusal ? null : happens === null ? "unknown" : happens ? "reachable" : "unreachable"}
                isFault
                label={`${title} on ${MODELS[model]}`}
                onOpen={() =>
                  update({
                    model,
                    view: "execution",
                    outcome: undefined,
                    defect: (happens && !isLanguage(model)) || undefined,
                  })
                }
              />
            )}
          </td>
        ))}
      </tr>
    );
  const remarks = models.flatMap(({ model, refusal, limit }) => [
    ...(refusal ? [joined(`${MODELS[model]} cannot run this program: `, refusal)] : []),
    ...(limit ? [`On ${MODELS[model]} there may be more states: ${LIMITS[limit]}`] : []),
  ]);
  const common = states.length - listed.length;
  if (common > 0) remarks.push(`The table leaves out ${count(common, "state")} that every model reaches`);
  if (listed.length > MOST_ROWS) remarks.push(`The table has the first ${MOST_ROWS} of ${listed.length} states`);
  return (
    <>
      <p>Can each model reach each outcome? {!quiet && "Click a cell for its proof, or for the reason why not."}</p>
      <Scroller label="Table of models">
        <table class="by-model" aria-label="Outcomes by model" style={{ "--models": models.length }}>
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
            {faultRow("Two accesses race", "dataRace", false)}
            {faultRow("An assertion fails", "assertionFails", analysis?.hasAssert)}
            {faultRow("A thread waits for ever", "mayHang", analysis?.hasLoop)}
            {showsFixes && <NeedsRow {...fixes} />}
            {listed.slice(0, MOST_ROWS).map((state) => row(state, false))}
          </tbody>
        </table>
      </Scroller>
      {showsFixes && <NeededChanges {...fixes} />}
      <div class="muted">
        <Sentences of={remarks} />
      </div>
    </>
  );
}

export function Compare(props: Props) {
  const { engine, source } = props;
  const options = { unroll: source?.options.unroll, defines: source?.options.defines };
  const answer = useAnswer(engine, "compare", source && { ...source, options });
  return <Awaited answer={answer}>{(comparison) => <Table {...props} comparison={comparison} />}</Awaited>;
}
