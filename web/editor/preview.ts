// Shows edits in the editor without making them.

import { StateEffect, StateField, type Text } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, WidgetType } from "@codemirror/view";
import type { Hunk } from "./hunks.js";

export const setPreview = StateEffect.define<Hunk[]>();

class AddedLines extends WidgetType {
  private readonly lines: string[];

  constructor(lines: string[]) {
    super();
    this.lines = lines;
  }

  toDOM({ dom }: EditorView): HTMLElement {
    return Object.assign(dom.ownerDocument.createElement("ins"), { textContent: this.lines.join("\n") });
  }
}

const removedLine = Decoration.line({ class: "cm-removed" });

function decorations({ removed, added, before }: Hunk, doc: Text) {
  const lines = Decoration.widget({ widget: new AddedLines(added), block: true, side: before > doc.length ? 1 : -1 });
  return [
    ...removed.map((start) => removedLine.range(start)),
    ...(added.length > 0 ? [lines.range(Math.min(before, doc.length))] : []),
  ];
}

export const preview = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(shown, { docChanged, effects, newDoc }) {
    const hunks = effects.find((effect) => effect.is(setPreview))?.value as Hunk[] | undefined;
    if (!hunks) return docChanged ? Decoration.none : shown;
    const all = hunks.flatMap((hunk) => decorations(hunk, newDoc));
    return Decoration.set(all, true);
  },
  provide: (self) => EditorView.decorations.from(self),
});
