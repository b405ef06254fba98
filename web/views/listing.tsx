// The program with its line numbers, for a widget whose words cite them.

import type { Anchor, Mark } from "../generated/types.js";

/** Lines that nothing cites, and that a slide has no room for. */
const UNCITED = /^\s*(\/\/.*|name\s+[^:\s].*)?$/;

export function Listing({ text, anchors, marks = [] }: { text: string; anchors: Anchor[]; marks?: Mark[] }) {
  const tint = (line: number) => {
    const mark = marks.find(({ place }) => place.line === line);
    return mark && (mark.isCause ? "cause" : "at-fault");
  };
  const keys = new Map<number, string[]>();
  for (const anchor of anchors) keys.set(anchor.place.line, [...(keys.get(anchor.place.line) ?? []), ...anchor.keys]);
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
    <ol class="listing" aria-label="Listing" tabIndex={0}>
      {text.split("\n").map(
        (line, index) =>
          !UNCITED.test(line) && (
            <li key={index} class={tint(index + 1)} data-keys={keys.get(index + 1)?.join(" ")}>
              <small>{index + 1}</small> <code>{line}</code>
            </li>
          ),
      )}
    </ol>
  );
}
