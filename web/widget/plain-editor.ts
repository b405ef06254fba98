// A text area, which stands in where the editor's script cannot be loaded.

import { hasTable } from "../editor/tables.js";
import type { CreateEditor } from "../editor/types.js";

export const createPlainEditor: CreateEditor = (parent, value, host) => {
  const area = Object.assign(document.createElement("textarea"), { value, rows: 14, spellcheck: false });
  area.setAttribute("aria-label", "Program");
  // It may be in a shadow root of its own, where the widget's styles do not reach.
  Object.assign(area.style, { display: "block", boxSizing: "border-box", width: "100%", border: "0" });
  const chooseWrapping = () => area.setAttribute("wrap", hasTable(area.value) ? "off" : "soft");
  chooseWrapping();
  let selected = 0;
  area.addEventListener("beforeinput", () => {
    selected = area.selectionEnd - area.selectionStart;
  });
  area.addEventListener("input", () => host.onChange(area.value, selected));
  parent.append(area);
  const setText = (text: string) => {
    if (area.value !== text) area.value = text;
    chooseWrapping();
  };
  return {
    setText,
    openText: setText,
    annotate() {},
    preview() {},
    goTo({ from, to }) {
      area.focus();
      area.setSelectionRange(from, to);
    },
    destroy: () => area.remove(),
  };
};
