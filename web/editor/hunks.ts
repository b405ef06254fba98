// Edits as whole lines that go and come.

import type { TextEdit } from "../generated/types.js";

export interface Hunk {
  /** The offset of each line that goes. */
  removed: number[];
  added: string[];
  /** The offset of the line in front of which the added ones go. It is past the end if they go last. */
  before: number;
}

/** A table's columns may grow, which is not worth showing. */
const isSame = (a?: string, b?: string) => a?.replace(/\s/g, "") === b?.replace(/\s/g, "");

function hunk(start: number, old: string[], added: string[]): Hunk {
  let before = start;
  while (old.length > 0 && isSame(old[0], added[0])) {
    before += (old.shift() ?? "").length + 1;
    added.shift();
  }
  while (old.length > 0 && isSame(old.at(-1), added.at(-1))) {
    old.pop();
    added.pop();
  }
  const removed = [];
  for (const line of old) {
    removed.push(before);
    before += line.length + 1;
  }
  return { removed, added, before };
}

/** The edits are in order, and do not overlap. */
export function hunks(text: string, edits: TextEdit[]): Hunk[] {
  const lineStart = (at: number) => (at === 0 ? 0 : text.lastIndexOf("\n", at - 1) + 1);
  const lineEnd = (at: number) => (text.includes("\n", at) ? text.indexOf("\n", at) : text.length);
  const groups: { start: number; done: number; made: string }[] = [];
  for (const { place, replacement } of edits) {
    const [last, start] = [groups.at(-1), lineStart(place.from)];
    const group = last && start <= last.done ? last : { start, done: start, made: "" };
    if (group !== last) groups.push(group);
    group.made += text.slice(group.done, place.from) + replacement;
    group.done = place.to;
  }
  const all = groups.map(({ start, done, made }) =>
    hunk(start, text.slice(start, lineEnd(done)).split("\n"), (made + text.slice(done, lineEnd(done))).split("\n")),
  );
  return all.filter(({ removed, added }) => removed.length + added.length > 0);
}
