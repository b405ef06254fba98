// Why an outcome cannot happen, and a form to ask that of any other.

import { useContext } from "preact/hooks";
import { UnendedRuns } from "./goal.js";
import { useStates } from "./outcomes.js";
import { Trimming, type ViewProps } from "./props.js";
import { Reasons, reasonsOf } from "./reasons.js";

function AskForm(props: ViewProps) {
  const run = useStates(props).value;
  if (!run || run.names.length === 0) return null;
  const other = run.states.find(({ line }) => line !== props.analysis.proving.state);
  const ask = (event: SubmitEvent) => {
    event.preventDefault();
    const values = new FormData(event.currentTarget as HTMLFormElement).getAll("value");
    props.update({ outcome: run.names.map((name, index) => `${name}=${String(values[index]).trim()};`).join(" ") });
  };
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
            defaultValue={other?.values[index] ?? "0"}
          />
        </label>
      ))}
      <button type="submit">Ask</button>
    </form>
  );
}

export function WhyNot(props: ViewProps) {
  const { whyNot, reachability } = props.analysis.proving;
  const { quiet } = useContext(Trimming);
  const hasReason = reasonsOf(props).length > 0;
  return (
    <>
      {!whyNot && (props.analysis.quantifier !== null || !hasReason) && (
        <p class="note">
          {reachability === "reachable"
            ? "This outcome is reachable, so nothing rules it out. The execution shows how it comes about."
            : "The search was cut short, so litflow cannot say whether this outcome is reachable."}
        </p>
      )}
      {whyNot && <UnendedRuns {...props} />}
      {hasReason && <Reasons {...props} />}
      {!quiet && <AskForm {...props} />}
    </>
  );
}
