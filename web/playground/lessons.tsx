// The path of exercises: their list, and the panel that sets one and says whether it is solved.

import { useEffect, useRef } from "preact/hooks";
import type { Engine } from "../engine/protocol.js";
import type { Analysis, Checking } from "../generated/types.js";
import { newSession, type Session } from "../session.js";
import { Prose } from "../views/prose.js";
import { useAnswer } from "../views/use-answer.js";
import { count } from "../words.js";
import { listDrafts } from "./drafts.js";
import { LESSONS, type Lesson } from "./gallery.js";
import { readStored, store } from "./storage.js";
import type { Workspace } from "./workspace.js";

const WRONG_MODEL = "The lesson is about another model.";

const solvedKey = (lesson: Lesson) => `solved.${lesson.id}`;

/** The program and the claim, without assertions, comments and layout. */
function skeleton(text: string): string {
  const [program = "", ...claim] = text.replace(/\/\/.*/g, "").split(/\b(exists|forall|locations|filter)\b/);
  return [program.replace(/\[[^\]]*\]/g, ""), ...claim].join("").replace(/[\s;]/g, "");
}

/** What is left to do, or undefined once the lesson is solved. */
function remaining(lesson: Lesson, text: string, checking: Checking | null, solution: Checking): string | undefined {
  if (skeleton(text) !== skeleton(lesson.text)) return "Keep the program and the claim as they were given.";
  if (checking && checking.model !== solution.model) return WRONG_MODEL;
  if (checking && !checking.valid) return "The outline does not check yet.";
  if (checking?.holes.length) return `${count(checking.holes.length, "hole")} to fill.`;
  const missing = solution.assertions - (checking?.assertions ?? 0);
  return missing > 0 ? `${count(missing, "assertion")} to write.` : undefined;
}

/** Picks up the user's last try, if there is one. */
export function openLesson(workspace: Workspace, lesson: Lesson) {
  const lastTry = listDrafts().find(({ session }) => session.lesson === lesson.id)?.session;
  workspace.open(lastTry ?? { ...newSession(lesson.text), lesson: lesson.id });
}

export function LessonList({ onChoose }: { onChoose: (lesson: Lesson) => void }) {
  return (
    <ol class="cards lessons">
      {LESSONS.map((lesson, index) => (
        <li key={lesson.id}>
          <button type="button" onClick={() => onChoose(lesson)}>
            <strong>
              {index + 1}. <Prose text={lesson.title} />
            </strong>{" "}
            {readStored(solvedKey(lesson)) === true && <span class="badge good">✓ solved</span>}
          </button>
        </li>
      ))}
    </ol>
  );
}

interface Props {
  engine: Engine;
  workspace: Workspace;
  lesson: Lesson;
  session: Session;
  analysis: Analysis | undefined;
}

export function LessonPanel({ engine, workspace, lesson, session, analysis }: Props) {
  const solution = useAnswer(engine, "check", { text: lesson.solution, options: {} }).current;
  const left = analysis && solution ? remaining(lesson, session.text, analysis.checking, solution) : "";
  const solved = left === undefined;
  const isOwnSolution = solved && session.text !== lesson.solution;
  useEffect(() => {
    if (isOwnSolution) store(solvedKey(lesson), true);
  }, [isOwnSolution, lesson]);
  // On a phone the task lies below the results.
  const panel = useRef<HTMLElement>(null);
  useEffect(() => void panel.current?.scrollIntoView({ block: "nearest" }), [lesson]);

  const index = LESSONS.indexOf(lesson);
  const next = LESSONS[index + 1];
  const withText = (text: string) => ({ ...newSession(text), lesson: lesson.id });
  return (
    <section class="lesson" aria-label="Lesson" ref={panel}>
      <h2>
        <small>
          Lesson {index + 1} of {LESSONS.length}
        </small>{" "}
        <Prose text={lesson.title} />
      </h2>
      {lesson.task.map((paragraph) => (
        <p key={paragraph}>
          <Prose text={paragraph} />
        </p>
      ))}
      <p role="status" aria-label="Progress">
        {solved ? <strong class="badge good">✓ Solved</strong> : <span class="muted">Not yet. {left}</span>}
      </p>
      <div class="toolbar">
        {left === WRONG_MODEL && (
          <button type="button" onClick={() => workspace.update({ model: solution?.model })}>
            Use the lesson's model
          </button>
        )}
        {next && (
          <button type="button" class={solved ? "primary" : ""} onClick={() => openLesson(workspace, next)}>
            Next lesson
          </button>
        )}
        <button type="button" onClick={() => workspace.openAsDraft(withText(lesson.text), "Started the lesson again.")}>
          Start again
        </button>
        <button type="button" onClick={() => workspace.open(withText(lesson.solution), "This is one solution.")}>
          Show a solution
        </button>
        <button type="button" class="link" onClick={() => workspace.update({ lesson: undefined })}>
          Leave
        </button>
      </div>
    </section>
  );
}
