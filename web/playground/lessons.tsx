// The playground's path of lessons: their list, and what is kept of the student's progress.

import { useEffect, useLayoutEffect, useMemo } from "preact/hooks";
import { readLesson } from "../lesson.js";
import { lessonSession, type Session } from "../session.js";
import { LessonPanel, type Progress } from "../views/lesson.js";
import { Prose } from "../views/prose.js";
import { lastTry } from "./drafts.js";
import { LESSONS, type ListedLesson } from "./gallery.js";
import { readStored, store } from "./storage.js";
import type { Workspace } from "./workspace.js";

const solvedKey = (id: string) => `solved.${id}`;
const isSolved = (id: string) => readStored(solvedKey(id)) === true;

export function useOpenLesson({ lesson, lessonFile }: Session) {
  return useMemo(
    () => (lessonFile === undefined ? LESSONS.find(({ id }) => id === lesson) : readLesson(lessonFile)),
    [lesson, lessonFile],
  );
}

/** Picks up the user's last try, if there is one. */
export function openLesson(workspace: Workspace, lesson: ListedLesson) {
  workspace.open(lastTry({ ...lessonSession(lesson), lesson: lesson.id }));
}

export function LessonList({ onChoose }: { onChoose: (lesson: ListedLesson) => void }) {
  return (
    <ol class="cards lessons">
      {LESSONS.map((lesson, index) => (
        <li key={lesson.id}>
          <button type="button" onClick={() => onChoose(lesson)}>
            <strong>
              {index + 1}. <Prose text={lesson.title} />
            </strong>{" "}
            {isSolved(lesson.id) && <span class="badge good">✓ solved</span>}
          </button>
        </li>
      ))}
    </ol>
  );
}

export function OpenLesson({ workspace, progress }: { workspace: Workspace; progress: Progress }) {
  const { session, update } = workspace;
  const { lesson: id, lessonFile, answerGiven } = session;
  const { solved } = progress;
  const isOwnSolution = solved && workspace.draft.isOwnWork && !answerGiven;
  useLayoutEffect(() => {
    if (isOwnSolution && id) store(solvedKey(id), true);
  }, [isOwnSolution, id]);
  // On a phone the page may have been scrolled past the task.
  useEffect(() => void scrollTo(0, 0), []);

  const index = LESSONS.findIndex((lesson) => lesson.id === id);
  const next = index < 0 ? undefined : LESSONS[index + 1];
  const withText = (text: string) => ({ ...lessonSession(progress.lesson, text), lesson: id, lessonFile });
  const leave = () => update({ lesson: undefined, lessonFile: undefined, answerGiven: undefined });
  return (
    <LessonPanel
      {...{ progress, update }}
      heading={index < 0 ? "Lesson" : `Lesson ${index + 1} of ${LESSONS.length}`}
      onStart={() => workspace.openAsDraft(withText(progress.lesson.text), "Started the lesson again.")}
      onSolution={(text) => workspace.open({ ...withText(text), answerGiven: true }, "This is one solution.")}
    >
      {next && (
        <button type="button" class={solved ? "primary" : ""} onClick={() => openLesson(workspace, next)}>
          Next lesson
        </button>
      )}
      {progress.lesson.isExam ? (
        <span class="muted">To hand it in, copy the link under Share.</span>
      ) : (
        <button type="button" class="link" onClick={leave}>
          Leave
        </button>
      )}
      {solved && answerGiven && id && !isSolved(id) && (
        <span class="muted">This answer was given to you. Start again to earn the tick.</span>
      )}
    </LessonPanel>
  );
}
