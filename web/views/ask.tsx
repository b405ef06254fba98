// The form that asks about any outcome.

import { useState } from "preact/hooks";
import { BadInputError } from "../engine/protocol.js";
import type { Sentence } from "../generated/types.js";
import { completed, joined } from "../sentence.js";
import { sourceOf } from "../session.js";
import { messageOf } from "../words.js";
import { useStates } from "./outcomes.js";
import type { ViewProps } from "./props.js";
import { Prose } from "./prose.js";

function refusalOf(error: unknown): Sentence {
  if (!(error instanceof BadInputError)) return messageOf(error);
  const parts = error.problems.flatMap(({ message, hint }) => (hint ? [message, hint] : [message]));
  return parts.flatMap((part) => joined(completed(part), " "));
}

export function AskForm(props: ViewProps) {
  const { engine, session, analysis, update } = props;
  const run = useStates(props).value;
  const [refusal, setRefusal] = useState<Sentence>();
  if (!run || run.names.length === 0) return null;
  const other = run.states.find(({ line }) => line !== analysis.proving?.state);
  const ask = async (event: SubmitEvent) => {
    event.preventDefault();
    const form = event.currentTarget as HTMLFormElement;
    const values = new FormData(form).getAll("value");
    const outcome = run.names.map((name, index) => `${name}=${String(values[index]).trim()};`).join(" ");
    // An outcome that cannot be read has no answer, and without one the views, this form among them, take no input.
    const problem = await engine.call("inspect", sourceOf({ ...session, outcome })).then(() => undefined, refusalOf);
    setRefusal(problem);
    if (problem === undefined && form.isConnected) update({ outcome });
  };
  return (
    <>
      <form class="toolbar" aria-label="Ask about another outcome" onSubmit={ask}>
        <span class="muted">Ask about another outcome:</span>
        {run.names.map((name, index) => (
          <label key={name}>
            <code>{name}</code> ={" "}
            <input
              name="value"
              size={3}
              required
              pattern="\s*-?\w+([+\-]\d+)?\s*"
              defaultValue={other?.values[index] ?? "0"}
            />
          </label>
        ))}
        <button type="submit">Ask</button>
      </form>
      {refusal && (
        <p class="note bad" role="alert">
          <Prose text={refusal} />
        </p>
      )}
    </>
  );
}
