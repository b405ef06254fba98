// The proof outline as the paper sets it: threads side by side, each assertion between its statements, then Parallel.

import { useContext, useState } from "preact/hooks";
import type { CompositionView, OutlineStep, ProofView, ReadingPick } from "../generated/types.js";
import { completed } from "../sentence.js";
import { showing } from "./figures.js";
import { Term } from "./glossary.js";
import { Key, MARKS, notationIn } from "./key.js";
import { Drawn, Fitted, leastWidth, MemoryStrip, Scroller } from "./parts.js";
import { Trimming } from "./props.js";
import { Prose, Sentences } from "./prose.js";

/** Each assertion repeats the one before, so a thread with more statements than this shows only what they add. */
const MOST_PICTURED = 4;
/** With more statements or threads than this, the pictures fit a slide only by being too small to read. */
const MOST_FITTED = 2;

/** Reveal mode shows each statement of each thread in turn, and then Parallel. */
export function revealSteps(proof: ProofView): number {
  return proof.threads.reduce((sum, thread) => sum + thread.steps.length - 1, proof.composition ? 1 : 0);
}

function Step({ step, concealed, pictured }: { step: OutlineStep; concealed: boolean; pictured: boolean }) {
  const [explained, setExplained] = useState(false);
  const { quiet } = useContext(Trimming);
  const veil = concealed ? "concealed" : "";
  const rule = `${step.rule}${step.ruleIsAddition ? "*" : ""}`;
  if (step.statement === null && !pictured && !step.problem) return null;
  return (
    <li class="step">
      {step.statement !== null && (
        <div class="statement" data-keys={step.keys.join(" ")}>
          <span>
            {step.line !== null && <small>{step.line}</small>} <code>{step.statement}</code>
            {step.instruction && <code class="instruction">{step.instruction}</code>}
          </span>
          {step.rule &&
            (quiet ? (
              <span class={`rule ${veil}`}>{rule}</span>
            ) : (
              <button
                type="button"
                class={`rule ${veil}`}
                aria-expanded={explained}
                onClick={() => setExplained(!explained)}
              >
                {rule}
              </button>
            ))}
        </div>
      )}
      <div class={veil}>
        {explained && (
          <p class="aside note" role="note">
            <Prose text={step.explanation} />
          </p>
        )}
        {step.problem && (
          <p class="aside note bad">
            <Prose text={completed(step.problem)} /> {step.picture && "The picture shows what the rule gives."}
          </p>
        )}
        {step.statement !== null && step.added.length > 0 && (
          <p class="aside added">
            adds <code>{step.added.join(",\n")}</code>
          </p>
        )}
        {step.picture && (pictured || explained || step.problem) && <Drawn picture={step.picture} />}
      </div>
    </li>
  );
}

function Parallel(props: { composition: CompositionView; state: string | null; concealed: boolean }) {
  const { composition, state, concealed } = props;
  const { compact } = useContext(Trimming);
  const fails = composition.failure.length > 0;
  // It stands beside the threads if its picture is legible there, and below them if not.
  const flexBasis = `calc(${leastWidth(composition.configuration)} + 3em)`;
  return (
    <section class={`parallel ${concealed ? "concealed" : ""}`} aria-label="Parallel" style={{ flexBasis }}>
      <h3>
        <Term of="Parallel" />
        {fails ? " fails: the threads do not fit together" : ": the threads put together"}
      </h3>
      <Fitted picture={composition.configuration} label="Configuration" />
      {fails && (
        <div class="note bad">
          <Sentences of={composition.failure} />
        </div>
      )}
      {!compact && <MemoryStrip cells={composition.memory} />}
      {state && !compact && (
        <div>
          <h3>Final state</h3>
          <code class="state">{state}</code>
        </div>
      )}
    </section>
  );
}

/** What follows "This outline". */
const CAPTIONS: Record<ProofView["origin"], string> = {
  written: "is the one in the text, as far as the rules justify it.",
  found: "proves that one such run can happen: it lists each thread's events, and the order that they must keep.",
  attempt: "is a failing attempt, and no proof. It shows one try, and where that goes wrong.",
  defect: "proves that the run which goes wrong can happen.",
};

interface Props {
  proof: ProofView;
  /** What an attempt fails to do, as a sentence. */
  missed: string;
  /** The steps shown in reveal mode. */
  revealed?: number;
  /** Those of the table's cell that it is of. */
  readings?: ReadingPick[];
}

export function Outline({ proof, missed, readings, revealed = Number.POSITIVE_INFINITY }: Props) {
  const { quiet, compact, fit } = useContext(Trimming);
  const longest = Math.max(...proof.threads.map(({ steps }) => steps.length - 1));
  const isLong = longest > MOST_PICTURED || (fit && Math.max(longest, proof.threads.length) > MOST_FITTED);
  const [wanted, setWanted] = useState<boolean>();
  const pictured = wanted ?? !(isLong || compact);
  const steps = proof.threads.flatMap((thread) => thread.steps);
  const isAttempt = proof.origin === "attempt";
  let statements = 0;
  return (
    <>
      {(isAttempt || !quiet) && (
        <div class="toolbar opening">
          <p class={isAttempt ? "note unsure" : ""}>
            {isAttempt && <Prose text={`${missed} `} />}This <Term of="outline" /> {CAPTIONS[proof.origin]}
          </p>
          {!quiet && (
            <button type="button" aria-pressed={!pictured} onClick={() => setWanted(!pictured)}>
              Compact
            </button>
          )}
        </div>
      )}
      <Key terms={notationIn(proof.signs)} marked={proof.composition?.configuration.hasMarked && MARKS[proof.origin]} />
      <div class={pictured ? "proof" : "proof brief"} {...showing({ subject: "proof", compact: !pictured, readings })}>
        <Scroller label="Threads">
          <div class="threads">
            {proof.threads.map(({ thread, name, steps }) => (
              <section key={thread} class="thread" aria-label={name}>
                <h3>{name}</h3>
                <ol>
                  {steps.map((step, index) => (
                    <Step key={index} {...{ step, pictured }} concealed={index > 0 && ++statements > revealed} />
                  ))}
                </ol>
              </section>
            ))}
          </div>
        </Scroller>
        {proof.composition && (
          <Parallel composition={proof.composition} state={proof.state} concealed={revealed < revealSteps(proof)} />
        )}
      </div>
      {!quiet && steps.some((step) => step.rule) && (
        <p class="muted caption">Click a rule to see why it applies{pictured || ", and the whole assertion"}.</p>
      )}
      {steps.some((step) => step.ruleIsAddition) && (
        <p class="muted caption">
          * litflow's addition: this rule is not in <Term of="the paper" />.
        </p>
      )}
    </>
  );
}
