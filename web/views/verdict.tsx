// The question and its answer in plain words, above every view.

import type { ComponentChildren } from "preact";
import type {
  AnyModel,
  Checking,
  Overview,
  Quantifier,
  Reachability,
  Sentence,
  Verifying,
} from "../generated/types.js";
import { completed, without, withShortTerms } from "../sentence.js";
import { MODELS, type Session } from "../session.js";
import { abridged, listed, sentence } from "../words.js";
import { Activity } from "./activity.js";
import { Elsewhere } from "./elsewhere.js";
import { Term, type TermName } from "./glossary.js";
import { reachabilityOf, spokenCondition } from "./goal.js";
import { BackToLanguage, Showings } from "./machines.js";
import { hasPlace } from "./problems.js";
import type { ViewProps } from "./props.js";
import { Prose } from "./prose.js";
import { outlineStanding } from "./standing.js";
import type { Answer } from "./use-answer.js";

/** Green and red say that a program is right or wrong. That an outcome can happen is neither. */
const SIGNS = { good: "✓", bad: "✕", unsure: "?", can: "●", cannot: "○" };

const CLAIMS: Record<Quantifier, [keyword: TermName, question: string]> = {
  exists: ["exists", "Can it end with"],
  notExists: ["~exists", "Does it never end with"],
  forall: ["forall", "Does it always end with"],
};

const MODEL_TERMS: Partial<Record<AnyModel, TermName>> = { paper: "the paper", "c++": "c++" };

const BADGES = {
  right: { tone: "good", title: "Right" },
  broken: { tone: "bad", title: "Broken" },
  oneThread: { tone: "unsure", title: "One thread only" },
  noClaim: { tone: "unsure", title: "No claim" },
} as const;

function Line(props: { tone: keyof typeof SIGNS; title: string; text: Sentence; children?: ComponentChildren }) {
  // The badge stands for the heading.
  const text = without("heading", props.text);
  return (
    <p class="verdict-line">
      <strong class={`badge ${props.tone}`}>
        <span aria-hidden="true">{SIGNS[props.tone]}</span> {props.title}
      </strong>{" "}
      <span>
        <Prose text={completed(withShortTerms(text))} />
      </span>{" "}
      {props.children}
    </p>
  );
}

function Undecided({ of: { limit, verdict } }: { of: Pick<Verifying, "limit" | "verdict"> }) {
  return <Line tone="unsure" title={limit === "loop" ? "Not within the loop bound" : "Undecided"} text={verdict} />;
}

/** A language's verdict is about the claim, and says nothing of a chosen outcome. */
const OF_OUTCOME: Record<Reachability, string> = {
  reachable: "The C++ model allows this outcome",
  unreachable: "The search has found no execution that the C++ model allows and that ends so",
  unknown: "The search was cut short before it found an execution that ends so",
};

function GoalLine({ analysis, session }: { analysis: Overview; session: Session }) {
  const { proving, verifying } = analysis;
  const reachability = reachabilityOf(analysis, session);
  const verdict = proving?.verdict ?? (session.outcome === undefined ? verifying.verdict : OF_OUTCOME[reachability]);
  if (reachability === "unknown") return <Undecided of={{ limit: (proving ?? verifying).limit, verdict }} />;
  // An `exists` only asks, so the answer does not judge it.
  const text = without("judgement", verdict);
  if (reachability === "reachable") return <Line tone="can" title="Reachable" text={text} />;
  return <Line tone="cannot" title="Unreachable" text={text} />;
}

function VerifyLine({ analysis, children }: { analysis: Overview; children?: ComponentChildren }) {
  const { verifying, quantifier } = analysis;
  const { status, verdict } = verifying;
  if (status === "undecided") return <Undecided of={verifying} />;
  // Beside a failed outline, the badge has to say what it is that is right.
  const isMistakable = status === "right" && outlineStanding(analysis) === "fails";
  const title = isMistakable ? (quantifier ? "Claim holds" : "No defect") : BADGES[status].title;
  return (
    <Line tone={BADGES[status].tone} title={title} text={verdict}>
      {children}
    </Line>
  );
}

function OutlineLine({ analysis, checking }: { analysis: Overview; checking: Checking }) {
  const { verdict, failedAt, contracts } = checking;
  switch (outlineStanding(analysis)) {
    case "valid":
      return <Line tone="good" title="Outline valid" text={verdict} />;
    case "alone":
      return <Line tone="good" title="Locally valid" text={contracts[0]?.summary ?? verdict} />;
    case "noCounterexample": {
      const keepsClaim = "Every rule holds, and each state that the outline proves keeps the claim.";
      return <Line tone="cannot" title="No counterexample" text={failedAt === "goal" ? keepsClaim : verdict} />;
    }
    case "fails":
      return <Line tone="bad" title="Outline fails" text={verdict} />;
    default:
      return <Line tone="unsure" title="Outline undecided" text={verdict} />;
  }
}

/** A thread that lacks its partners, and of which nothing is asked, has no verdict as a program. */
const isOnlyAnOutline = (analysis: Overview) =>
  outlineStanding(analysis) === "alone" && analysis.verifying.status === "noClaim";

/** Whether something must not happen, so that the program can be broken. An `exists` only asks. */
export function isJudged({ quantifier, verifying }: Overview): boolean {
  return quantifier !== "exists" && verifying.obligations.length > 0;
}

const halts = ({ defect }: Verifying) => defect !== null && defect !== "claim";

/** Whether the program goes wrong, as opposed to missing an `exists`. */
export const isBroken = (analysis: Overview) =>
  halts(analysis.verifying) || (isJudged(analysis) && analysis.verifying.status === "broken");

/** What `verify` knows beyond the answer to an `exists`. */
function Besides({ analysis: { verifying, hasAssert, hasLoop } }: { analysis: Overview }) {
  const facts = [
    hasAssert && (verifying.assertionFails === null ? "whether an assertion can fail is open" : "no assertion fails"),
    hasLoop && (verifying.mayHang === null ? "whether a thread can wait for ever is open" : "no thread waits for ever"),
  ].filter((fact) => fact !== false);
  return facts.length > 0 ? <p class="verdict-line muted">{sentence(listed(facts))}</p> : null;
}

export function Title({ analysis, session: { outcome } }: { analysis: Overview; session: Session }) {
  const { quantifier, condition, verifying } = analysis;
  const [keyword, question] = outcome === undefined && quantifier ? CLAIMS[quantifier] : [];
  const [modelName, modelTerm] = [MODELS[verifying.model], MODEL_TERMS[verifying.model]];
  const asked = outcome ?? (condition && spokenCondition(condition));
  return (
    <div class="verdict-title">
      <h2>{abridged(verifying.name)}</h2>
      {asked && (
        <span class="question">
          {question ?? CLAIMS.exists[1]} <code>{abridged(asked, 120)}</code>?
        </span>
      )}
      <span class="muted terms">
        {keyword && (
          <>
            <Term of={keyword}>
              <code>{keyword}</code>
            </Term>
            {" · "}
          </>
        )}
        <Term of="model" />: {modelTerm ? <Term of={modelTerm}>{modelName}</Term> : modelName}
      </span>
    </div>
  );
}

function Answers({ analysis, session, update }: Pick<ViewProps, "analysis" | "session" | "update">) {
  const { verifying, proving, shown } = analysis;
  const cutLoop = proving?.cutLoop ?? verifying.cutLoop;
  const isChosen = session.outcome !== undefined;
  // An `exists` is shown as the question that it usually is.
  const asks = analysis.quantifier === "exists";
  const hidesRun = halts(verifying) && !verifying.byLanguage && shown?.origin !== "defect";
  // Under a language's model, a defect leaves the goal without a meaning.
  const tellsGoal = asks && !(verifying.byLanguage && halts(verifying));
  return (
    <>
      {!isChosen && (!asks || halts(verifying)) && (
        <VerifyLine analysis={analysis}>
          {hidesRun && (
            <button type="button" class="link" onClick={() => update({ defect: true, view: "execution" })}>
              Show that run
            </button>
          )}
        </VerifyLine>
      )}
      {(isChosen || tellsGoal) && <GoalLine analysis={analysis} session={session} />}
      {!isChosen && asks && proving && !halts(verifying) && <Besides analysis={analysis} />}
      {verifying.compilation && (
        <p class="verdict-line muted">
          <Prose text={verifying.compilation.note} />
        </p>
      )}
      {cutLoop && (
        <p class="verdict-line note">
          <strong>Line {cutLoop.place.line}:</strong> <Prose text={completed(cutLoop.message)} />{" "}
          {cutLoop.hint && <Prose text={completed(cutLoop.hint)} />}
        </p>
      )}
    </>
  );
}

interface Props extends Omit<ViewProps, "analysis"> {
  answer: Answer<Overview>;
  /** A lesson that is not solved says itself how far the outline is. */
  unsolved?: boolean;
  /** What can be done about the verdict. */
  children?: ComponentChildren;
}

export function Verdict({ engine, source, answer, session, update, unsolved, children }: Props) {
  const analysis = answer.stale ? undefined : answer.value;
  const [problem] = answer.problems ?? [];
  const checking = unsolved && analysis?.checking?.valid ? null : analysis?.checking;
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
            <Title analysis={analysis} session={session} />
            {!isOnlyAnOutline(analysis) && <Answers {...{ analysis, session, update }} />}
            {checking && <OutlineLine analysis={analysis} checking={checking} />}
          </>
        )}
      </div>
      {analysis && session.outcome === undefined && <Showings analysis={analysis} update={update} />}
      <div class="activity remarks">
        {children}
        {(analysis || problem) && (session.outcome !== undefined || session.defect) && (
          <>
            <span>{session.defect ? "Showing the run that goes wrong" : "Showing a chosen outcome"}</span>
            <button type="button" onClick={() => update({ outcome: undefined, defect: undefined })}>
              Back to the claim
            </button>
          </>
        )}
        {analysis && !session.lessonFile && (
          <BackToLanguage {...{ engine, analysis, update }} source={answer.current && source} />
        )}
        {analysis?.proving && session.outcome === undefined && !unsolved && (
          <Elsewhere
            {...{ engine, analysis, update }}
            source={answer.current && source}
            isJudged={isJudged(analysis)}
          />
        )}
      </div>
      <Activity answer={answer} />
    </div>
  );
}
