// Ties stretches of the text to the highlight that all views share.

import { type Extension, StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, ViewPlugin } from "@codemirror/view";
import type { Anchor } from "../generated/types.js";
import type { Highlight } from "../views/highlight.js";

export const setAnchors = StateEffect.define<Anchor[]>();
const setLit = StateEffect.define<string[]>();
const litMark = Decoration.mark({ class: "cm-lit" });

const field = StateField.define<{ anchors: Anchor[]; lit: string[] }>({
  create: () => ({ anchors: [], lit: [] }),
  update(value, { docChanged, effects }) {
    let next = docChanged ? { ...value, anchors: [] } : value;
    for (const effect of effects) {
      if (effect.is(setAnchors)) next = { ...next, anchors: effect.value };
      if (effect.is(setLit)) next = { ...next, lit: effect.value };
    }
    return next;
  },
  provide: (self) =>
    EditorView.decorations.from(self, ({ anchors, lit }) => {
      const chosen = anchors.filter(
        ({ place, keys }) => place.from < place.to && keys.some((key) => lit.includes(key)),
      );
      const marks = chosen.map(({ place }) => litMark.range(place.from, place.to));
      return Decoration.set(marks, true);
    }),
});

/** The keys of the narrowest anchor around a position. */
function keysAt(view: EditorView, position: number | null): string[] {
  const length = ({ place }: Anchor) => place.to - place.from;
  const around = ({ place }: Anchor) => position !== null && place.from <= position && position <= place.to;
  const [narrowest] = view.state
    .field(field)
    .anchors.filter(around)
    .sort((a, b) => length(a) - length(b));
  return narrowest?.keys ?? [];
}

export function anchoring(highlight: Highlight): Extension {
  return [
    field,
    ViewPlugin.define((view) => ({
      destroy: highlight.subscribe((keys) => view.dispatch({ effects: setLit.of(keys) })),
    })),
    EditorView.domEventObservers({
      mousemove: (event, view) =>
        highlight.set(event.buttons ? [] : keysAt(view, view.posAtCoords({ x: event.clientX, y: event.clientY }))),
      // The cursor is the keyboard's pointer.
      keyup: (_, view) => highlight.set(keysAt(view, view.state.selection.main.head)),
    }),
  ];
}
