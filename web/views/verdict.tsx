// The answer in plain words, above every view.

import type { Analysis, Checking, Proving } from "../generated/types.js";
import { MODELS, type Session, type Update } from "../session.js";
import { sentence } from "../text.js";
import { Activity, LIMITS, Prose } from "./parts.js";
import type { Answer } from "./use-answer.js";

type Tone = "good" | "bad" | "unsure";
const SIGNS: Record<Tone, string> = { good: "✓", bad: "✕", unsure: "?" };

/** A verdict quotes the claim, which a generated test may spell out state by state. */
function abridged(text: string): string {
  return text.length > 400 ? `${text.slice(0, 200)} … ${text.slice(-120)}` : text;
}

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

function GoalLine({ proving: { reachability, verdict, limit } }: { proving: Proving }) {
  if (reachability === "reachable") return <Line tone="good" title="Reachable" text={verdict} />;
  if (reachability === "unreachable" && !limit) return <Line tone="bad" title="Unreachable" text={verdict} />;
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
  return (
    <div class="verdict">
      <div role="status" aria-label="Verdict">
        {problem && <Line tone="unsure" title="No verdict" text={`Line ${problem.place.line} has an error`} />}
        {analysis && (
          <>
            <div class="verdict-title">
              <h2>{analysis.run.name || "Untitled"}</h2>
              {analysis.run.claim && <code>{analysis.run.claim}</code>}
              <span class="muted">model: {MODELS[analysis.run.model]}</span>
            </div>
            <GoalLine proving={analysis.proving} />
            {analysis.checking && <OutlineLine checking={analysis.checking} />}
            {analysis.run.limit && <p class="muted">There may be more final states: {LIMITS[analysis.run.limit]}.</p>}
          </>
        )}
      </div>
      {analysis && chosen && (
        <p class="activity">
          <span>Showing {session.outcome ? <code>{session.outcome}</code> : "one way that fails"}</span>
          <button type="button" onClick={() => update({ outcome: undefined, way: undefined })}>
            Back to the claim
          </button>
        </p>
      )}
      <Activity answer={answer} />
    </div>
  );
}
