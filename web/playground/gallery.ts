// The gallery and the lessons, read from examples/ when the site is built.

import { type Lesson, readLesson } from "../lesson.js";
import type { View } from "../session.js";
import { titleOf } from "./title.js";

export interface Example {
  title: string;
  sentence: string;
  text: string;
  group: string;
  /** The view that it opens on. */
  view: View;
}

export interface ListedLesson extends Lesson {
  /** Links and stored progress hold it, so it leaves out the number that orders the files. */
  id: string;
}

const files = import.meta.glob<string>("../../examples/*/*.{litflow,litmus,c,cpp}", {
  query: "?raw",
  import: "default",
  eager: true,
});
const paths = Object.keys(files).sort();
const isLesson = (path: string) => path.includes("/lessons/");
const slug = (name = "") => name.replace(/^\d+-|\..*$/g, "");

const commentLines = (comment = "") =>
  comment
    .trim()
    .replace(/^\/\/ ?/gm, "")
    .split("\n");

function example(path: string): Example {
  const text = files[path] ?? "";
  const title = titleOf(text);
  const sentence = path.endsWith(".litmus")
    ? (text.match(/"([^"]*)"/)?.[1] ?? "")
    : commentLines(text.match(/^(\/\/.*\n)+/m)?.[0])
        .join(" ")
        .replace(`${title}: `, "");
  const group = slug(path.split("/").at(-2)).replaceAll("-", " ");
  // These two groups are about outlines. With a third thread, Parallel no longer fits beside one.
  const view = ["paper", "errata"].includes(group) && !text.includes("thread 3") ? "outline" : "execution";
  return { title, sentence, text, group, view };
}

function lesson(path: string): ListedLesson[] {
  const read = readLesson(files[path] ?? "");
  return read ? [{ ...read, id: slug(path.split("/").at(-1)) }] : [];
}

export const EXAMPLES = paths.filter((path) => !isLesson(path)).map(example);
export const LESSONS = paths.filter(isLesson).flatMap(lesson);
export const FIRST_EXAMPLE = EXAMPLES[0] as Example;
