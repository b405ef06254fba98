// Why an outcome cannot happen, and a form to ask that of any other.

import { useContext } from "preact/hooks";
import { AskForm } from "./ask.js";
import { UnendedRuns } from "./goal.js";
import { Trimming, type ViewProps } from "./props.js";
import { Reasons, reasonsOf } from "./reasons.js";

export function WhyNot(props: ViewProps) {
  const { whyNot, reachability } = props.analysis.proving ?? {};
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
