// A lesson in progress: its grade, what the views may show until then, and the panel that sets it.

import type { ComponentChildren } from "preact";
import { useLayoutEffect, useMemo, useState } from "preact/hooks";
import type { Engine } from "../engine/protocol.js";
import type { AskedCombination, Assessment, Overview } from "../generated/types.js";
import { type Lesson, viewOf } from "../lesson.js";
import { C_MACHINE, readDefines, type Session, type Update } from "../session.js";
import { Prose } from "./prose.js";
import { withoutFillings, withoutOutline } from "./spoilers.js";
import { type Answer, isBusy, useAnswer } from "./use-answer.js";

export interface Progress {
  lesson: Lesson;
  /** The core's, once it has graded the text as it now is. */
  assessment: Assessment | undefined;
  isAssessing: boolean;
  /** Those of the goal `unreachable`, as they last stood. */
  questions: AskedCombination[];
  solved: boolean;
  /** The views keep litflow's own answer back. */
  concealed: boolean;
  /** A language's model has answered, and a lesson is graded on a machine. */
  lacksMachine: boolean;
  reveal(): void;
}

/** A lesson offers a fix only if that is its task, and the student has asked for help. */
export const mayFix = (progress: Progress | undefined) =>
  !progress || (progress.lesson.goal === "right" && !progress.lesson.isExam && !progress.concealed);

/** Any view of such a lesson would mark the events that it asks for. */
export const hidesViews = (progress: Progress | undefined) =>
  progress?.concealed === true && progress.lesson.goal === "unreachable";

/** With no lesson, the answer and the session come back as they are. */
export function useLesson(engine: Engine, lesson: Lesson | undefined, session: Session, answer: Answer<Overview>) {
  const { text, model, unroll } = session;
  const exercise = lesson && { goal: lesson.goal, text: lesson.text };
  // The worker does one thing at a time, and the verdict comes first.
  const options = { model, unroll, defines: readDefines(session.defines) };
  const request = exercise && answer.current && { text, options, exercise };
  const assessing = useAnswer(engine, "assess", request);
  const assessment = assessing.current;
  const isAssessing = !!request && isBusy(assessing);
  const questions = lesson?.goal === "unreachable" ? (assessing.value?.questions ?? []) : [];
  const solved = assessment?.grade.kind === "solved";
  const [revealed, setRevealed] = useState<Lesson>();

  const concealed = lesson !== undefined && !solved && revealed !== lesson;
  const hidesOutline = concealed && lesson.goal === "outline";
  const censor = hidesOutline ? withoutOutline : lesson?.isExam ? withoutFillings : undefined;
  const value = useMemo(() => (censor && answer.value ? censor(answer.value) : answer.value), [censor, answer.value]);
  const lacksMachine = answer.current?.verifying.byLanguage !== undefined;
  const progress = lesson && {
    lesson,
    assessment,
    isAssessing,
    questions,
    solved,
    concealed,
    lacksMachine,
    reveal: () => setRevealed(lesson),
  };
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
  const { lesson, assessment, solved, concealed, lacksMachine, reveal } = progress;
  useLayoutEffect(() => {
    if (lacksMachine) update({ model: C_MACHINE });
  }, [lacksMachine]);
  const { title, task, hint, moral, solution } = lesson;
  const [hinted, setHinted] = useState(false);
  const hasHint = hint !== undefined && !hinted && !solved;
  const showAnswer = () => {
    reveal();
    if (lesson.goal === "weak") update({ view: "outcomes" });
  };
  return (
    <section class="lesson" aria-label="Lesson">
      <h2>
        <small>{lesson.isExam ? "Exam" : heading}</small> <Prose text={title} />
      </h2>
      {[...task, ...(hinted && !solved ? [`Hint: ${hint}`] : [])].map((paragraph) => (
        <p key={paragraph}>
          <Prose text={paragraph} />
        </p>
      ))}
      <p role="status" aria-label="Progress">
        {solved ? (
          <>
            <strong class="badge good">✓ Solved</strong> {moral && <Prose text={moral} />}
          </>
        ) : (
          <span class="muted">Not yet. {assessment && <Prose text={assessment.why} />}</span>
        )}
      </p>
      <div class="toolbar">
        {assessment?.grade.kind === "otherModel" && (
          <button type="button" onClick={() => update({ model: assessment.model ?? undefined })}>
            Use the lesson's model
          </button>
        )}
        {hasHint && (
          <button type="button" onClick={() => setHinted(true)}>
            Hint
          </button>
        )}
        {concealed && !hasHint && !lesson.isExam && (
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
