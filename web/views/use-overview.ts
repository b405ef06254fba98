// The verdict at once, and then again with what takes longer: its checked argument, or the tries on machines.

import { useEffect, useState } from "preact/hooks";
import type { Engine, Source } from "../engine/protocol.js";
import type { Overview } from "../generated/types.js";
import { type Answer, useAnswer } from "./use-answer.js";

/** The worker does one thing at a time, so a long argument must not start between two keystrokes. */
const PAUSE_MILLISECONDS = 250;

/** Whether the value has stayed the same for a pause. */
function useHasRested(value: unknown): boolean {
  const [rested, setRested] = useState<unknown>();
  useEffect(() => {
    const timer = setTimeout(() => setRested(value), PAUSE_MILLISECONDS);
    return () => clearTimeout(timer);
  }, [value]);
  return rested === value;
}

export function useOverview(engine: Engine, source: Source): Answer<Overview> {
  const first = useAnswer(engine, "overview", { ...source, options: { ...source.options, quick: true } });
  const provisional = first.current?.provisional ? first.current : undefined;
  const full = useAnswer(engine, "overview", useHasRested(provisional) && provisional ? source : undefined).current;
  // A time limit may leave the second answer with less than the first had.
  const isBetter = first.current && full && full.verifying.limit !== "time" && full.proving?.limit !== "time";
  return isBetter ? { ...first, value: full, current: full } : first;
}
