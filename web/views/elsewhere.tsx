// Says beside the verdict when a real machine gives another one.

import { useContext } from "preact/hooks";
import type { Model, Verifying } from "../generated/types.js";
import { MODELS } from "../session.js";
import { Trimming, type ViewProps } from "./props.js";
import { useTrial } from "./use-trial.js";

const WORDS = { right: "right", broken: "broken", noClaim: "not broken", oneThread: "not broken", undecided: false };

interface Props extends Omit<ViewProps, "session"> {
  /** The verdict is that the program is right or broken, and not that an outcome is reachable. */
  isJudged: boolean;
}

export function Elsewhere({ engine, source, analysis, update, isJudged }: Props) {
  const { quiet } = useContext(Trimming);
  // A `.litmus` file is code for one machine.
  const isAsked = analysis.language !== "litmus" && (isJudged || analysis.quantifier !== null);
  const useMachine = (model: Model) =>
    useTrial(engine, isAsked && model !== analysis.verifying.model ? source : undefined, model).current;
  const answers = [useMachine("tso"), useMachine("armv8"), useMachine("riscv")];
  const word = ({ status, claimHolds }: Verifying) =>
    isJudged ? WORDS[status] : claimHolds !== null && (claimHolds ? "reachable" : "unreachable");
  const own = word(analysis.verifying);
  const others = answers.flatMap((it) => (it && own && word(it) && word(it) !== own ? [it] : []));
  const [first] = others;
  if (!first) return null;
  return (
    <p class="verdict-line elsewhere" role="note" aria-label="Other machines">
      But on{" "}
      {others.map(({ model }, index) => (
        <>
          {index > 0 && (index < others.length - 1 ? ", " : " and ")}
          {quiet ? (
            MODELS[model]
          ) : (
            <button type="button" class="link" onClick={() => update({ model })}>
              {MODELS[model]}
            </button>
          )}
        </>
      ))}{" "}
      it is <strong>{word(first)}</strong>.
    </p>
  );
}
