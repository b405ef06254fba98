// The verdict at once, and then again with its checked argument if that takes longer.

import type { Engine, Source } from "../engine/protocol.js";
import type { Overview } from "../generated/types.js";
import { type Answer, useAnswer } from "./use-answer.js";

export function useOverview(engine: Engine, source: Source): Answer<Overview> {
  const first = useAnswer(engine, "overview", { ...source, options: { ...source.options, quick: true } });
  const full = useAnswer(engine, "overview", first.current?.provisional ? source : undefined).current;
  // A time limit may leave the second answer with less than the first had.
  const isBetter = first.current && full && full.verifying.limit !== "time" && full.proving.limit !== "time";
  return isBetter ? { ...first, value: full, current: full } : first;
}
