// One cell of the table, opened: its outlines, what each assumes, and their composition.

import { useContext, useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Combination, CombinationView, Composing, ReadingPick } from "../generated/types.js";
import { listed, messageOf } from "../words.js";
import { Awaited } from "./activity.js";
import { Contracts } from "./contracts.js";
import { Term } from "./glossary.js";
import { Outline } from "./outline.js";
import { Trimming, type ViewProps } from "./props.js";
import { useAnswer } from "./use-answer.js";
import { Viewport } from "./viewport.js";

interface Props extends ViewProps {
  table: Composing;
  combination: Combination;
  picks: ReadingPick[];
}

function title({ threads }: Composing, combination: Combination): string {
  const clauses = threads.flatMap(({ name, readings }, index) => {
    const reading = readings[combination.readings[index] ?? 0];
    return reading?.loads.length ? [`${name} reads ${reading.text}`] : [];
  });
  return listed(clauses) || "No thread loads";
}

function Details({ engine, source, update, picks, opened }: Props & { opened: CombinationView }) {
  const { quiet, compact } = useContext(Trimming);
  const [failure, setFailure] = useState<string>();
  const [showsAll, setShowsAll] = useState(false);
  const { proof, contracts, combination } = opened;
  const { whyNot } = combination;
  const full = proof.composition?.full;
  const hold = async (thread: number) => {
    if (!source) return;
    try {
      update({ text: await engine.call("hold", { ...source, readings: picks, thread }), cell: undefined });
    } catch (error) {
      setFailure(messageOf(error));
    }
  };
  const missed = whyNot?.kind === "open" ? "No run was found with these readings." : "No run has these readings.";
  return (
    <>
      {!compact && <Contracts of={contracts} proof={proof} onHold={quiet ? undefined : hold} />}
      {failure && <p role="alert">{failure}</p>}
      <Outline proof={proof} missed={missed} readings={picks} />
      {!compact && proof.origin === "attempt" && whyNot?.kind !== "open" && (
        <p class="muted">
          That no other outlines with these readings fit is{" "}
          {whyNot?.checked ? (
            <>
              an argument by cases, which the <Term of="checker" /> has accepted.
            </>
          ) : (
            "searched and not checked."
          )}
        </p>
      )}
      {full && !quiet && (
        <div class="toolbar">
          <button type="button" aria-pressed={showsAll} onClick={() => setShowsAll(!showsAll)}>
            Full composition
          </button>
        </div>
      )}
      {full && showsAll && <Viewport picture={full} figure={{ subject: "composition", readings: picks }} />}
    </>
  );
}

export function OpenCell(props: Props) {
  const { engine, source, update, table, combination, picks } = props;
  const answer = useAnswer(engine, "combination", source && { ...source, readings: picks });
  const heading = useRef<HTMLDivElement>(null);
  const name = title(table, combination);
  // A large table would leave it out of sight. One that a link opens must not move the page.
  useLayoutEffect(() => {
    if (heading.current?.closest(".stack:focus-within")) heading.current.scrollIntoView({ block: "nearest" });
  }, [name]);
  return (
    <section class="stack open-cell" aria-label="Open cell">
      <div class="toolbar" ref={heading}>
        <strong>{name}</strong>
        <button type="button" class="link" onClick={() => update({ cell: undefined })}>
          Close the cell
        </button>
      </div>
      <Awaited answer={answer}>{(opened) => <Details {...props} opened={opened} />}</Awaited>
    </section>
  );
}
