// A lesson, read from its file. docs/tutorial.md describes the format.

import type { Exercise, LessonGoal } from "./generated/types.js";

const GOALS: LessonGoal[] = ["outline", "weak", "right"];

export interface Lesson extends Exercise {
  title: string;
  /** Paragraphs. */
  task: string[];
  hint?: string;
  /** What the student should take away. It shows once the lesson is solved. */
  moral?: string;
  solution?: string;
}

const HEADER = /^\s*\/\/ Lesson:.*\n(?:\/\/.*\n)*/;
const GOAL = /^\/\/ Goal:(.*)\n/m;
const uncommented = (lines: string) => lines.replace(/^\/\/ ?/gm, "");

/** Undefined unless the text opens with a comment that has a title and one of the goals. */
export function readLesson(file: string): Lesson | undefined {
  const header = file.match(HEADER)?.[0] ?? "";
  const goal = GOALS.find((it) => it === header.match(GOAL)?.[1]?.trim());
  if (!goal) return undefined;
  const [title = "", ...lines] = uncommented(header.replace(GOAL, "").trim()).split("\n");
  const [task = "", ...extras] = lines.join("\n").split(/^(?=Hint:|Solved:)/m);
  const extra = (name: string) =>
    extras
      .find((it) => it.startsWith(name))
      ?.slice(name.length)
      .trim();
  const [text = "", solution] = file.slice(header.length).split(/^\/\/ Solution: *\n/m);
  return {
    title: title.replace("Lesson:", "").trim(),
    task: task.trim().split("\n\n"),
    hint: extra("Hint:"),
    moral: extra("Solved:"),
    goal,
    text: `${text.trim()}\n`,
    solution: solution && `${uncommented(solution).trim()}\n`,
  };
}

/** The view that shows what the lesson is about. */
export const viewOf = ({ goal }: Lesson) => (goal === "outline" ? "outline" : "execution");
