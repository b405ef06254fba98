// A lesson in progress: whether it is solved, what the views may show until then, and the panel that sets it.

import type { ComponentChildren } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { Engine } from "../engine/protocol.js";
import type { Checking, Model, Overview, Proving } from "../generated/types.js";
import { givenPart, type Lesson, viewOf } from "../lesson.js";
import type { Session, Update } from "../session.js";
import { count } from "../words.js";
import { Prose } from "./prose.js";
import { withoutOutline } from "./spoilers.js";
import { type Answer, useAnswer } from "./use-answer.js";

const WRONG_MODEL = "The lesson is about another model.";
const KEEP: Record<Lesson["goal"], string> = {
  outline: "Keep the program and the claim as they were given.",
  weak: "Keep the program as it was given, and change only the claim.",
  right: "Keep the program and the claim as they were given, but for fences, `.acq` and `.rel`.",
};

function outlineLeft(checking: Checking | null, given: Checking): string | undefined {
  if (checking && !checking.valid) return "The outline does not check yet.";
  if (checking?.holes.length) return `${count(checking.holes.length, "hole")} to fill.`;
  const missing = given.assertions + given.holes.length - (checking?.assertions ?? 0);
  return missing > 0 ? `${count(missing, "assertion")} to write.` : undefined;
}

function weakLeft({ proving, quantifier }: Overview, underSc: Proving | undefined): string | undefined {
  if (quantifier === null) return "Write a claim.";
  const asks = quantifier === "exists";
  if (proving.reachability !== "reachable") return asks ? "No run ends that way." : "No run breaks that claim.";
  if (!underSc) return "";
  if (underSc.reachability === "unreachable") return undefined;
  return asks
    ? "An interleaving ends that way too."
    : "Even an interleaving breaks that claim, so weak memory is not to blame.";
}

export interface Progress {
  lesson: Lesson;
  /** What is left to do, or undefined once the lesson is solved. */
  left: string | undefined;
  model: Model | undefined;
  /** The views keep litflow's own answer back. */
  concealed: boolean;
  reveal(): void;
}

/** A lesson offers a fix only if that is its task, and the student has asked for help. */
export const mayFix = (progress: Progress | undefined) =>
  !progress || (progress.lesson.goal === "right" && !progress.concealed);

/** With no lesson, the answer and the session come back as they are. */
export function useLesson(engine: Engine, lesson: Lesson | undefined, session: Session, answer: Answer<Overview>) {
  const { text } = session;
  const given = useAnswer(engine, "check", lesson && { text: lesson.text, options: {} }).current;
  const asksSc = lesson?.goal === "weak" && answer.current;
  const underSc = useAnswer(engine, "prove", asksSc ? { text, options: { model: "sc" } } : undefined).current;
  const [revealed, setRevealed] = useState<Lesson>();

  const remaining = ({ goal, text: start }: Lesson, analysis: Overview, given: Checking) => {
    if (givenPart(text, goal) !== givenPart(start, goal)) return KEEP[goal];
    if (analysis.proving.model !== given.model) return WRONG_MODEL;
    if (goal === "outline") return outlineLeft(analysis.checking, given);
    if (goal === "right") return analysis.verifying.verified ? undefined : "A run still goes wrong.";
    return session.outcome === undefined ? weakLeft(analysis, underSc) : "Go back to the claim.";
  };
  const left = lesson && answer.current && given ? remaining(lesson, answer.current, given) : "";
  const concealed = lesson !== undefined && left !== undefined && revealed !== lesson;
  const hidesOutline = concealed && lesson.goal === "outline";
  const value = useMemo(
    () => (hidesOutline && answer.value ? withoutOutline(answer.value) : answer.value),
    [hidesOutline, answer.value],
  );
  const progress = lesson && { lesson, left, model: given?.model, concealed, reveal: () => setRevealed(lesson) };
  return {
    progress: progress satisfies Progress | undefined,
    answer: { ...answer, value, current: answer.current && value },
    session: concealed ? ({ ...session, view: viewOf(lesson) } satisfies Session) : session,
  };
}

interface Props {
  progress: Progress;
  /** `Lesson 3 of 12` */
  heading: string;
  update: Update;
  /** Puts the lesson's own text, or its solution, in place of the student's. */
  onStart(): void;
  onSolution(text: string): void;
  children?: ComponentChildren;
}

export function LessonPanel({ progress, heading, update, onStart, onSolution, children }: Props) {
  const { lesson, left, model, concealed, reveal } = progress;
  const { title, task, hint, moral, solution } = lesson;
  const [hinted, setHinted] = useState(false);
  const hasHint = hint !== undefined && !hinted && left !== undefined;
  const showAnswer = () => {
    reveal();
    if (lesson.goal === "weak") update({ view: "outcomes" });
  };
  return (
    <section class="lesson" aria-label="Lesson">
      <h2>
        <small>{heading}</small> <Prose text={title} />
      </h2>
      {[...task, ...(hinted && left !== undefined ? [`Hint: ${hint}`] : [])].map((paragraph) => (
        <p key={paragraph}>
          <Prose text={paragraph} />
        </p>
      ))}
      <p role="status" aria-label="Progress">
        {left === undefined ? (
          <>
            <strong class="badge good">✓ Solved</strong> {moral && <Prose text={moral} />}
          </>
        ) : (
          <span class="muted">
            Not yet. <Prose text={left} />
          </span>
        )}
      </p>
      <div class="toolbar">
        {left === WRONG_MODEL && (
          <button type="button" onClick={() => update({ model })}>
            Use the lesson's model
          </button>
        )}
        {hasHint && (
          <button type="button" onClick={() => setHinted(true)}>
            Hint
          </button>
        )}
        {concealed && !hasHint && (
          <button type="button" onClick={showAnswer}>
            Show litflow's answer
          </button>
        )}
        {solution && (
          <button type="button" onClick={() => onSolution(solution)}>
            Show a solution
          </button>
        )}
        <button type="button" onClick={onStart}>
          Start again
        </button>
        {children}
      </div>
    </section>
  );
}
