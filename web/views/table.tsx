// The table of combinations: which readings of the threads fit together. A cell opens its outlines and their composition.

import { useContext } from "preact/hooks";
import type { Combination, Composing, ReadingPick, ReadingThread, TableView } from "../generated/types.js";
import { Awaited } from "./activity.js";
import { showing } from "./figures.js";
import { Term } from "./glossary.js";
import { UnendedRuns } from "./goal.js";
import { Scroller } from "./parts.js";
import { Trimming, type ViewProps } from "./props.js";
import { Prose } from "./prose.js";
import { OpenCell } from "./table-cell.js";
import { HeldOutlines } from "./table-held.js";
import { useAnswer } from "./use-answer.js";

const MOST_ROOMY_COLUMNS = 5;

interface Props extends ViewProps {
  view: TableView;
  /** It answers the text as it is now, and not as it was a key ago. */
  isCurrent: boolean;
}

/** The picks that leave only this combination. */
function picksOf({ threads }: Composing, { readings }: Combination): ReadingPick[] {
  return threads.map(({ thread }, index) => ({ thread, reading: readings[index] ?? 0 }));
}

const areSame = (a?: ReadingPick[], b?: ReadingPick[]) => JSON.stringify(a) === JSON.stringify(b);

function Cell(props: { combination: Combination; isOpen: boolean; onClick(): void }) {
  const { brief, whyNot, meetsGoal } = props.combination;
  const classes = ["cell", whyNot?.kind ?? "reached", meetsGoal ? "goal" : ""];
  return (
    <td>
      <button
        type="button"
        class={classes.join(" ")}
        title={meetsGoal ? "The claim is about this" : undefined}
        aria-expanded={props.isOpen}
        onClick={props.onClick}
      >
        {brief.map((line) => (
          <code key={line}>{line}</code>
        ))}
        {whyNot && <strong>{whyNot.heading}</strong>}
        {whyNot?.detail && <small>{whyNot.detail}</small>}
      </button>
    </td>
  );
}

function Heading({ view, of, index }: { view: TableView; of: ReadingThread; index: number }) {
  const isHeld = view.held.some(({ thread, reading }) => thread === of.thread && reading === index);
  return (
    <>
      <code>{of.readings[index]?.text}</code> {isHeld && <span class="tag">held</span>}
    </>
  );
}

function Grid({ view, isCurrent, session, update }: Props) {
  const { table } = view;
  const [rows, columns] = [view.rows, view.columns].map((index) => (index === null ? undefined : table.threads[index]));
  const width = columns?.readings.length ?? 1;
  const height = Math.ceil(table.combinations.length / width);
  const cell = (combination: Combination, column: number) => {
    const picks = picksOf(table, combination);
    const isOpen = areSame(picks, session.cell);
    return (
      <Cell key={column} {...{ combination, isOpen }} onClick={() => update({ cell: isOpen ? undefined : picks })} />
    );
  };
  return (
    <table
      class={width > MOST_ROOMY_COLUMNS ? "combinations wide" : "combinations"}
      aria-label="Combinations"
      aria-busy={!isCurrent}
      {...showing({ subject: "table", readings: view.picks })}
    >
      {rows && (
        <thead>
          {columns && (
            <tr>
              <td />
              <th class="axis" colSpan={width} scope="colgroup">
                {columns.name} reads
              </th>
            </tr>
          )}
          <tr>
            <th class="axis" scope="col">
              {rows.name} reads
            </th>
            {columns?.readings.map((_, index) => (
              <th key={index} scope="col">
                <Heading view={view} of={columns} index={index} />
              </th>
            )) ?? (
              <th class="axis" scope="col">
                and the program reaches
              </th>
            )}
          </tr>
        </thead>
      )}
      <tbody>
        {Array.from({ length: height }, (_, row) => (
          <tr key={row}>
            {rows && (
              <th scope="row">
                <Heading view={view} of={rows} index={row} />
              </th>
            )}
            {table.combinations.slice(row * width, (row + 1) * width).map(cell)}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

/** A grid has two threads. Each other thread keeps to one reading, and so may those two. */
function Pickers({ view, session, update }: Props) {
  const pick = (thread: number, value: string) => {
    const others = session.readings?.filter((it) => it.thread !== thread) ?? [];
    update({ readings: value === "" ? others : [...others, { thread, reading: Number(value) }] });
  };
  const choosers = view.table.threads.filter(({ readings }) => readings.length > 1);
  return (
    <div class="toolbar">
      {choosers.map(({ thread, name, readings }) => {
        const picked = view.picks.find((it) => it.thread === thread)?.reading;
        const isUsersPick = session.readings?.some((it) => it.thread === thread);
        return (
          <label key={thread}>
            {name} reads{" "}
            <select value={String(picked ?? "")} onChange={(event) => pick(thread, event.currentTarget.value)}>
              {(picked === undefined || isUsersPick) && <option value="">anything</option>}
              {readings.map(({ text }, index) => (
                <option key={index} value={index}>
                  {text}
                </option>
              ))}
            </select>
          </label>
        );
      })}
    </div>
  );
}

function Whole(props: Props) {
  const { view, session, analysis } = props;
  const { quiet, compact } = useContext(Trimming);
  const { table } = view;
  const open = table.combinations.find((it) => areSame(picksOf(table, it), session.cell));
  const verb = analysis.quantifier === "forall" ? "break" : "meet";
  const summary = (
    <p class={table.limit ? "note unsure" : "muted"}>
      <Prose text={table.summary} />{" "}
      {table.combinations.some((it) => it.meetsGoal) && `A frame marks what would ${verb} the condition.`}
    </p>
  );
  return (
    <>
      {table.limit && summary}
      {view.picks.length > 0 && <Pickers {...props} />}
      {table.combinations.length > 0 && (
        <Scroller label="Table of combinations">
          <Grid {...props} />
        </Scroller>
      )}
      {!table.limit && summary}
      {!quiet && !compact && <HeldOutlines view={view} />}
      {open && <OpenCell {...props} table={table} combination={open} picks={picksOf(table, open)} />}
    </>
  );
}

export function Table(props: ViewProps) {
  const { engine, source, session } = props;
  const { quiet, compact } = useContext(Trimming);
  const answer = useAnswer(engine, "table", source && { ...source, readings: session.readings ?? [] });
  return (
    <>
      {!quiet && !compact && (
        <p>
          Each thread is proved alone, once for each <Term of="reading" />. A cell has what <Term of="Parallel" /> makes
          of one for each thread: click it to see how.
        </p>
      )}
      <UnendedRuns {...props} />
      <Awaited answer={answer}>
        {(view) => <Whole {...props} view={view} isCurrent={view === answer.current} />}
      </Awaited>
    </>
  );
}
