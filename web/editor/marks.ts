// Tints the lines that a language's verdict is about, and says after each what happens there.

import { StateEffect, StateField, type Text } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView } from "@codemirror/view";
import type { Mark } from "../generated/types.js";
import { plainText } from "../sentence.js";

export const setMarks = StateEffect.define<Mark[]>();

function decorations(marks: Mark[], doc: Text): DecorationSet {
  const lineAt = (offset: number) => doc.lineAt(Math.min(offset, doc.length)).number;
  const byLine = new Map<number, Mark[]>();
  for (const mark of marks) {
    for (let line = lineAt(mark.place.from); line <= lineAt(mark.place.to); line++) {
      byLine.set(line, [...(byLine.get(line) ?? []), mark]);
    }
  }
  const lines = Array.from(byLine, ([line, here]) => {
    const ending = here.filter(({ place }) => lineAt(place.to) === line);
    const labels = new Set(ending.map(({ label }) => plainText(label).replaceAll("`", "")));
    const attributes = {
      class: here.every((mark) => mark.isCause) ? "cm-cause" : "cm-at-fault",
      ...(labels.size > 0 && { "data-label": [...labels].join("; ") }),
    };
    return Decoration.line({ attributes }).range(doc.line(line).from);
  });
  return Decoration.set(lines, true);
}

/** Until the next answer, the marks move with the text, so that typing does not make them flicker. */
export const marking = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(value, { changes, effects, newDoc }) {
    const marks = effects.find((effect) => effect.is(setMarks))?.value;
    return marks ? decorations(marks, newDoc) : value.map(changes);
  },
  provide: (self) => EditorView.decorations.from(self),
});
