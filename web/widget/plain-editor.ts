// A text area, which stands in where the editor's script cannot be loaded.

import type { CreateEditor } from "../editor/types.js";

export const createPlainEditor: CreateEditor = (parent, value, host) => {
  const area = Object.assign(document.createElement("textarea"), { value, rows: 14, spellcheck: false });
  area.setAttribute("aria-label", "Program");
  area.addEventListener("input", () => host.onChange(area.value));
  parent.append(area);
  return {
    setText(text) {
      if (area.value !== text) area.value = text;
    },
    annotate() {},
    goTo({ from, to }) {
      area.focus();
      area.setSelectionRange(from, to);
    },
    destroy: () => area.remove(),
  };
};
