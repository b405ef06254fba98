// The gallery and the lessons, read from examples/ when the site is built.

import { titleOf } from "./title.js";

export interface Example {
  title: string;
  sentence: string;
  text: string;
  group: string;
}

export interface Lesson {
  /** Links and stored progress hold it, so it leaves out the number that orders the files. */
  id: string;
  title: string;
  task: string[];
  text: string;
  solution: string;
}

const files = import.meta.glob<string>("../../examples/*/*.{litflow,litmus}", {
  query: "?raw",
  import: "default",
  eager: true,
});
const paths = Object.keys(files).sort();
const isLesson = (path: string) => path.includes("/lessons/");
const slug = (name = "") => name.replace(/^\d+-|\..*$/g, "");

const LEADING_COMMENT = /^(\/\/.*\n)+\s*/;
const commentLines = (comment = "") =>
  comment
    .trim()
    .replace(/^\/\/ ?/gm, "")
    .split("\n");

function example(path: string): Example {
  const text = files[path] ?? "";
  const sentence = path.endsWith(".litmus")
    ? (text.match(/"([^"]*)"/)?.[1] ?? "")
    : commentLines(text.match(/^(\/\/.*\n)+/m)?.[0]).join(" ");
  return { title: titleOf(text), sentence, text, group: slug(path.split("/").at(-2)).replaceAll("-", " ") };
}

function lesson(path: string): Lesson {
  const text = files[path] ?? "";
  const [title = "", ...task] = commentLines(text.match(LEADING_COMMENT)?.[0]);
  return {
    id: slug(path.split("/").at(-1)),
    title,
    task: task.join("\n").trim().split("\n\n"),
    text: text.replace(LEADING_COMMENT, ""),
    solution: (files[path.replace(".litflow", ".solution.litflow")] ?? "").replace(LEADING_COMMENT, ""),
  };
}

export const EXAMPLES = paths.filter((path) => !isLesson(path)).map(example);
export const LESSONS = paths.filter((path) => isLesson(path) && !path.includes(".solution.")).map(lesson);
export const FIRST_EXAMPLE = EXAMPLES[0] as Example;
