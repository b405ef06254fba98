// The way out of a text that the chosen model refuses: the models that can run it.

import type { Engine, Source } from "../engine/protocol.js";
import type { AnyModel, Overview } from "../generated/types.js";
import { MODELS, type Update } from "../session.js";
import { type Answer, useAnswer } from "./use-answer.js";

/** It is empty unless another model would mend the text's errors. Like them, it may be one keystroke behind. */
export function useOtherModels(engine: Engine, source: Source, answer: Answer<Overview>): AnyModel[] {
  const models = useAnswer(engine, "otherModels", answer.problems && source).value;
  return (answer.problems && models) ?? [];
}

export function ModelButtons({ models, update }: { models: AnyModel[]; update: Update }) {
  return (
    <>
      {models.map((model) => (
        <button type="button" class="fix" key={model} onClick={() => update({ model })}>
          Use {MODELS[model]}
        </button>
      ))}
    </>
  );
}
