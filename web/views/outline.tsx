// The proof outline as the paper sets it: threads side by side, each assertion between its statements, then Parallel.

import { useState } from "preact/hooks";
import type { CompositionView, OutlineStep, ProofView } from "../generated/types.js";
import { sentence } from "../words.js";
import { Drawn, MemoryStrip, naturalWidth, Scroller } from "./parts.js";
import { Prose, Sentences } from "./prose.js";

/** The configuration shrinks to fit, but no further than this. */
const LEAST_LEGIBLE = 0.7;

/** A comma that is not inside an event's parentheses. */
const BETWEEN_PARTS = /, (?![^(]*\))/g;

/** Reveal mode shows each statement of each thread in turn, and then Parallel. */
export function revealSteps(proof: ProofView): number {
  return proof.threads.reduce((sum, thread) => sum + thread.steps.length - 1, proof.composition ? 1 : 0);
}

function Step({ step, concealed }: { step: OutlineStep; concealed: boolean }) {
  const [explained, setExplained] = useState(false);
  const veil = concealed ? "concealed" : "";
  return (
    <li class="step">
      {step.statement !== null && (
        <div class="statement" data-keys={step.keys.join(" ")}>
          <span>
            {step.line !== null && <small>{step.line}</small>} <code>{step.statement}</code>
            {step.instruction && <code class="instruction">{step.instruction}</code>}
          </span>
          {step.rule && (
            <button
              type="button"
              class={`rule ${veil} ${step.ruleIsAddition ? "addition" : ""}`}
              aria-expanded={explained}
              onClick={() => setExplained(!explained)}
            >
              {step.rule}
            </button>
          )}
        </div>
      )}
      <div class={veil}>
        {step.ruleIsAddition && <p class="aside addition">litflow's addition: this rule is not in the paper</p>}
        {explained && (
          <p class="aside note" role="note">
            <Prose text={step.explanation} />
          </p>
        )}
        {step.problem && (
          <p class="aside note bad">
            <Prose text={sentence(step.problem)} /> {step.picture && "The picture shows what the rule gives."}
          </p>
        )}
        {step.statement !== null && step.added && (
          <p class="aside added">
            adds <code>{step.added.replace(BETWEEN_PARTS, ",\n")}</code>
          </p>
        )}
        {step.picture && <Drawn picture={step.picture} />}
      </div>
    </li>
  );
}

function Parallel(props: { composition: CompositionView; state: string | null; concealed: boolean }) {
  const { composition, state, concealed } = props;
  const fails = composition.failure.length > 0;
  const natural = naturalWidth(composition.configuration);
  // It stands beside the threads if its picture is legible there, and below them if not.
  const flexBasis = `calc(${natural * LEAST_LEGIBLE}em + 3em)`;
  return (
    <section class={`parallel ${concealed ? "concealed" : ""}`} aria-label="Parallel" style={{ flexBasis }}>
      <h3>{fails ? "Parallel fails" : "Parallel: a configuration of the composition"}</h3>
      <Scroller label="Configuration">
        <Drawn picture={composition.configuration} width={`clamp(${natural * LEAST_LEGIBLE}em, 100%, ${natural}em)`} />
      </Scroller>
      {fails && (
        <div class="note bad">
          <Sentences of={composition.failure} />
        </div>
      )}
      <MemoryStrip cells={composition.memory} />
      {state && (
        <div>
          <h3>Final state</h3>
          <code class="state">{state}</code>
        </div>
      )}
    </section>
  );
}

const CAPTIONS: Record<ProofView["origin"], string> = {
  written: "The outline in the text, as far as the rules justify it.",
  found: "A proof that litflow found and checked.",
  attempt: "No outline reaches this outcome. This is one attempt, and where it fails.",
  defect: "An execution that hangs, or in which an assert fails.",
};

/** `revealed` counts the steps shown in reveal mode. */
export function Outline({ proof, revealed = Number.POSITIVE_INFINITY }: { proof: ProofView; revealed?: number }) {
  let statements = 0;
  return (
    <>
      <div class="proof">
        <Scroller label="Threads">
          <div class="threads">
            {proof.threads.map(({ thread, steps }) => (
              <section key={thread} class="thread" aria-label={`Thread ${thread}`}>
                <h3>Thread {thread}</h3>
                <ol>
                  {steps.map((step, index) => (
                    <Step key={index} step={step} concealed={index > 0 && ++statements > revealed} />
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
      <p class="muted caption">{CAPTIONS[proof.origin]} Click a rule to see why it applies.</p>
    </>
  );
}
