// Why no outline reaches an outcome: every way to get its values, grouped by how it fails.

import { count } from "../words.js";
import type { ViewProps } from "./props.js";
import { Prose, Sentences } from "./prose.js";
import { Viewport } from "./viewport.js";

function AskForm({ analysis: { run }, update }: ViewProps) {
  const ask = (event: SubmitEvent) => {
    event.preventDefault();
    const values = new FormData(event.currentTarget as HTMLFormElement).getAll("value");
    update({ outcome: run.names.map((name, index) => `${name}=${String(values[index]).trim()};`).join(" ") });
  };
  if (run.names.length === 0) return null;
  return (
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
            defaultValue={run.states[0]?.values[index] ?? "0"}
          />
        </label>
      ))}
      <button type="submit">Ask</button>
    </form>
  );
}

export function WhyNot(props: ViewProps) {
  const { analysis, session, update } = props;
  const { whyNot, reachability } = analysis.proving;
  const shown = analysis.shown?.origin === "attempt" ? analysis.shown : undefined;
  return (
    <>
      {whyNot ? (
        <>
          <p>
            <Prose text={whyNot.summary} />
          </p>
          <div class="columns">
            <ol class="ways" aria-label="Ways that fail">
              {whyNot.groups.map(({ ways, sentences }, way) => {
                const current = !!shown && way === (session.way ?? 0);
                return (
                  <li key={way} class={current ? "note bad" : "note"}>
                    {(whyNot.groups.length > 1 || !shown) && (
                      <button type="button" class="link" aria-pressed={current} onClick={() => update({ way })}>
                        Reason {way + 1}: {count(ways, "way")}
                        {!shown && ". Draw it"}
                      </button>
                    )}
                    <Sentences of={sentences} />
                  </li>
                );
              })}
            </ol>
            {shown?.composition && <Viewport picture={shown.composition.configuration} />}
          </div>
        </>
      ) : (
        <p class="note">
          {reachability === "reachable"
            ? "This outcome is reachable, so nothing rules it out. The outline shows how it comes about."
            : "The search was cut short, so litflow cannot say whether this outcome is reachable."}
        </p>
      )}
      <AskForm {...props} />
    </>
  );
}
