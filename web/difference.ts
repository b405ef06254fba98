// How one text differs from another.

/** The smallest single change from one text to another. */
export function difference(old: string, text: string) {
  const shared = Math.min(old.length, text.length);
  let [start, end] = [0, 0];
  while (start < shared && old[start] === text[start]) start++;
  while (start + end < shared && old.at(-1 - end) === text.at(-1 - end)) end++;
  return { from: start, to: old.length - end, insert: text.slice(start, text.length - end) };
}
