// A short try at the verdict under another model.

import type { Engine, Source } from "../engine/protocol.js";
import type { AnyModel, Verifying } from "../generated/types.js";
import { type Answer, useAnswer } from "./use-answer.js";

const SECONDS_PER_MODEL = 2;

/** With no source, it asks nothing. */
export function useTrial(engine: Engine, source: Source | undefined, model: AnyModel): Answer<Verifying> {
  const options = { model, unroll: source?.options.unroll, defines: source?.options.defines, quick: true };
  return useAnswer(engine, "verify", source && { text: source.text, options, timeout: SECONDS_PER_MODEL });
}
