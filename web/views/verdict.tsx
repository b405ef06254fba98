// The answer in plain words, above every view.

import type { Analysis, Checking, Proving, Quantifier } from "../generated/types.js";
import { MODELS, type Session, type Update } from "../session.js";
import { abridged, sentence } from "../words.js";
import { Activity, LIMITS } from "./activity.js";
import { hasPlace } from "./problems.js";
import { Prose } from "./prose.js";
import type { Answer } from "./use-answer.js";

type Tone = "good" | "bad" | "unsure";
const SIGNS: Record<Tone, string> = { good: "✓", bad: "✕", unsure: "?" };

function Line({ tone, title, text }: { tone: Tone; title: string; text: string }) {
  // The core's verdict opens with a word and a colon, which the badge stands for.
  const withoutTitle = text.replace(/^[A-Z][a-z]+: /, "");
  return (
    <p class="verdict-line">
      <strong class={`badge ${tone}`}>
        <span aria-hidden="true">{SIGNS[tone]}</span> {title}
      </strong>{" "}
      <span>
        <Prose text={sentence(abridged(withoutTitle))} />
      </span>
    </p>
  );
}

/** Under `~exists` and `forall`, to reach the goal is to break the claim. */
function GoalLine({ proving, quantifier }: { proving: Proving; quantifier: Quantifier | null }) {
  const { reachability, verdict, limit } = proving;
  if (reachability !== "unknown") {
    const isReachable = reachability === "reachable";
    const titles = quantifier === "forall" ? ["No counterexample", "Counterexample"] : ["Unreachable", "Reachable"];
    const tone = isReachable === ((quantifier ?? "exists") === "exists") ? "good" : "bad";
    return <Line tone={tone} title={titles[Number(isReachable)] ?? ""} text={verdict} />;
  }
  return <Line tone="unsure" title={limit === "loop" ? "Not within the loop bound" : "Undecided"} text={verdict} />;
}

function OutlineLine({ checking: { valid, verdict } }: { checking: Checking }) {
  if (valid === null) return <Line tone="unsure" title="Outline undecided" text={verdict} />;
  return <Line tone={valid ? "good" : "bad"} title={valid ? "Outline valid" : "Outline fails"} text={verdict} />;
}

export function Verdict({ answer, session, update }: { answer: Answer<Analysis>; session: Session; update: Update }) {
  const analysis = answer.stale ? undefined : answer.value;
  const [problem] = answer.problems ?? [];
  const chosen = session.outcome !== undefined || session.way !== undefined;
  const goal = session.outcome ?? analysis?.run.claim;
  return (
    <div class="verdict">
      <div role="status" aria-label="Verdict">
        {problem && (
          <Line
            tone="unsure"
            title="No verdict"
            text={hasPlace(problem) ? `Line ${problem.place.line} has an error` : problem.message}
          />
        )}
        {analysis && (
          <>
            <div class="verdict-title">
              <h2>{abridged(analysis.run.name)}</h2>
              {goal && <code>{abridged(goal)}</code>}
              <span class="muted">model: {MODELS[analysis.run.model]}</span>
            </div>
            <GoalLine proving={analysis.proving} quantifier={session.outcome ? null : analysis.run.quantifier} />
            {analysis.checking && <OutlineLine checking={analysis.checking} />}
            {analysis.run.limit && <p class="muted">There may be more final states: {LIMITS[analysis.run.limit]}.</p>}
          </>
        )}
      </div>
      {(analysis || problem) && chosen && (
        <p class="activity">
          <span>{session.outcome === undefined ? "Showing one way that fails" : "Showing a chosen outcome"}</span>
          <button type="button" onClick={() => update({ outcome: undefined, way: undefined })}>
            Back to the claim
          </button>
        </p>
      )}
      <Activity answer={answer} />
    </div>
  );
}
