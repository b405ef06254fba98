// A lesson, read from its file. docs/teaching.md describes the format.

import type { Exercise, LessonGoal } from "./generated/types.js";

const GOALS: LessonGoal[] = ["outline", "weak", "right", "unreachable"];

export interface Lesson extends Exercise {
  /** The whole of it. */
  file: string;
  /** Nothing shows a solution or fills a hole. */
  isExam: boolean;
  title: string;
  /** Paragraphs. */
  task: string[];
  hint?: string;
  /** What the student should take away. It shows once the lesson is solved. */
  moral?: string;
  solution?: string;
}

const HEADER = /^\s*\/\/ Lesson:.*\n(?:\/\/.*\n)*/;
const GOAL = /^\/\/ Goal:(.*?)(\(exam\))?[^\S\n]*\n/m;
const uncommented = (lines: string) => lines.replace(/^\/\/ ?/gm, "");

/** Undefined unless the text opens with a comment that has a title and one of the goals. */
export function readLesson(file: string): Lesson | undefined {
  const header = file.match(HEADER)?.[0] ?? "";
  const [, goalName, examMark] = header.match(GOAL) ?? [];
  const goal = GOALS.find((it) => it === goalName?.trim());
  if (!goal) return undefined;
  const [title = "", ...lines] = uncommented(header.replace(GOAL, "").trim()).split("\n");
  const [task = "", ...extras] = lines.join("\n").split(/^(?=Hint:|Solved:)/m);
  const extra = (name: string) =>
    extras
      .find((it) => it.startsWith(name))
      ?.slice(name.length)
      .trim();
  const [text = "", solution] = file.slice(header.length).split(/^\/\/ Solution: *\n/m);
  const isExam = examMark !== undefined;
  return {
    file,
    isExam,
    title: title.replace("Lesson:", "").trim(),
    task: task.trim().split("\n\n"),
    hint: extra("Hint:"),
    moral: extra("Solved:"),
    goal,
    text: `${text.trim()}\n`,
    solution: solution && !isExam ? `${uncommented(solution).trim()}\n` : undefined,
  };
}

const VIEW_OF_GOAL = { outline: "outline", weak: "execution", right: "execution", unreachable: "table" } as const;

/** The view that shows what the lesson is about. */
export const viewOf = ({ goal }: Lesson) => VIEW_OF_GOAL[goal];
