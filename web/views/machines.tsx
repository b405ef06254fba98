// The ways from a language's verdict to a machine's, and back.

import { useContext, useRef } from "preact/hooks";
import type { MachineTrial, Model, Overview, Verifying } from "../generated/types.js";
import { completed } from "../sentence.js";
import { MACHINE_VIEWS, MODELS, type Update, VIEWS } from "../session.js";
import { Term } from "./glossary.js";
import { Scroller } from "./parts.js";
import { Trimming, type ViewProps } from "./props.js";
import { Prose } from "./prose.js";
import { type Answer, isBusy } from "./use-answer.js";
import { useTrial } from "./use-trial.js";

const MACHINES: Model[] = ["armv8", "riscv", "tso", "sc"];

/** Which machines can show the defect. They are tried after the verdict, and until then their last answer keeps its room. */
export function Showings({ analysis, update }: { analysis: Overview; update: Update }) {
  const { quiet } = useContext(Trimming);
  const { byLanguage, defect } = analysis.verifying;
  const last = useRef(byLanguage);
  if (!byLanguage || defect === null) return null;
  const isAwaited = byLanguage.onMachines === null;
  if (!isAwaited) last.current = byLanguage;
  const { machines, onMachines } = last.current ?? byLanguage;
  // With a claim, a machine would show that claim's proof.
  const hasClaim = analysis.quantifier !== null;
  const open = ({ model, defect }: MachineTrial) =>
    update({ model, view: "outline", defect: (hasClaim && defect !== "claim") || undefined });
  const showing = quiet ? [] : machines.filter((trial) => trial.showing === "shows");
  return (
    <p
      class={isAwaited ? "verdict-line showings awaited" : "verdict-line showings"}
      role="note"
      aria-label="On machines"
    >
      <span>{onMachines && <Prose text={onMachines} />}</span>
      {showing.map((trial) => (
        <button type="button" class="link" key={trial.model} onClick={() => open(trial)}>
          Proof on {MODELS[trial.model]}
        </button>
      ))}
    </p>
  );
}

/** An `exists` only asks, so that a program which meets it is not broken. */
function standing({ status, defect, claimHolds }: Verifying, asks: boolean): [tone: string, word: string] {
  if (defect !== null && !(asks && defect === "claim")) return ["bad", "broken"];
  if (asks && claimHolds !== null) return claimHolds ? ["can", "reachable"] : ["cannot", "unreachable"];
  if (status === "undecided") return ["unsure", "open"];
  return status === "right" ? ["good", "right"] : ["cannot", "not broken"];
}

function Standing({ trial, analysis }: { trial: Answer<Verifying>; analysis: Overview }) {
  if (!trial.current) return <span class="muted">{isBusy(trial) ? "…" : "open"}</span>;
  const [tone, word] = standing(trial.current, analysis.quantifier === "exists");
  // Green would read as an acquittal.
  if (tone === "good" && analysis.verifying.defect !== null) return <span class="badge cannot">does not show it</span>;
  return <span class={`badge ${tone}`}>{word}</span>;
}

function Machine({ model, ...props }: ViewProps & { model: Model }) {
  const { engine, source, analysis, update } = props;
  const trial = useTrial(engine, source, model);
  const [refusal] = trial.status === "bad" ? (trial.problems ?? []) : [];
  return (
    <tr>
      <th scope="row">{MODELS[model]}</th>
      <td>{refusal ? <span class="muted">refused</span> : <Standing trial={trial} analysis={analysis} />}</td>
      <td class="notes">
        {refusal ? (
          <Prose text={completed(refusal.message)} />
        ) : (
          <div class="toolbar">
            {(["execution", ...MACHINE_VIEWS] as const).map((view) => (
              <button
                type="button"
                class="link"
                key={view}
                aria-label={`${VIEWS[view]} on ${MODELS[model]}`}
                onClick={() => update({ model, view })}
              >
                {VIEWS[view]}
              </button>
            ))}
          </div>
        )}
      </td>
    </tr>
  );
}

/** The view that stands for all those which only a machine has. */
export function Machines(props: ViewProps) {
  return (
    <>
      <p>
        An <Term of="outline" />, a stepper and compiled code are about one processor. Its verdict holds for the
        standard compilation only: it sees no <Term of="race">data race</Term>, and nothing that an optimiser may do.
      </p>
      <Scroller label="Table of machines">
        <table aria-label="Machines">
          <tbody>
            {MACHINES.map((model) => (
              <Machine key={model} model={model} {...props} />
            ))}
          </tbody>
        </table>
      </Scroller>
    </>
  );
}

/** Beside a machine's verdict on C: the language's, which is the one that a programmer needs. */
export function BackToLanguage({ engine, source, analysis, update }: Omit<ViewProps, "session">) {
  const { quiet } = useContext(Trimming);
  const isAsked = analysis.language === "c" && !analysis.verifying.byLanguage;
  const trial = useTrial(engine, isAsked ? source : undefined, "c++").current;
  if (!trial) return null;
  const [, word] = standing(trial, analysis.quantifier === "exists");
  return (
    <p class="verdict-line elsewhere" role="note" aria-label="The language">
      By{" "}
      {quiet ? (
        "the C++ model"
      ) : (
        <button type="button" class="link" onClick={() => update({ model: "c++", view: "execution" })}>
          the C++ model
        </button>
      )}{" "}
      it is <strong>{word}</strong>
      {trial.defect === "race" && ", as it has a data race"}.
    </p>
  );
}
