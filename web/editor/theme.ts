// The editor's look, from the page's colour variables.

import { EditorView } from "@codemirror/view";
import { StyleModule } from "style-mod";

const sheets = new WeakMap<object, CSSStyleSheet>();

// CodeMirror would add a <style> element, which a strict Content-Security-Policy blocks. An adopted sheet is allowed.
StyleModule.mount = (root, modules) => {
  let sheet = sheets.get(root);
  // A shadow root loses its sheets when it moves to another document, and takes only those of that document's window.
  if (!sheet || !root.adoptedStyleSheets.includes(sheet)) {
    const owner = (root as ShadowRoot).ownerDocument ?? root;
    sheet = new (owner.defaultView ?? window).CSSStyleSheet();
    root.adoptedStyleSheets = [...root.adoptedStyleSheets, sheet];
    sheets.set(root, sheet);
  }
  const rules = [modules].flat().map((module) => module.getRules());
  sheet.replaceSync(rules.join("\n"));
};

const underline = (style: string) => ({
  backgroundImage: "none",
  textDecoration: `underline ${style}`,
  textDecorationSkipInk: "none",
  textUnderlineOffset: "0.25em",
});

export const theme = EditorView.theme({
  "&": { height: "100%", maxHeight: "inherit", color: "var(--lf-ink)" },
  "&.cm-focused": { outline: "none", boxShadow: "inset 2px 0 var(--accent)" },
  ".cm-scroller": { fontFamily: "var(--mono)", lineHeight: "1.6" },
  ".cm-content": { padding: "0.7em 0", caretColor: "var(--lf-ink)" },
  // Opaque, because the rows of a table scroll under the line numbers.
  ".cm-gutters": { background: "var(--source-ground)", border: "none", color: "var(--lf-muted)", paddingLeft: "0.4em" },
  ".cm-lineNumbers .cm-gutterElement": { padding: "0 0.6em 0 0.3em", minWidth: "2.2em" },
  ".cm-lit": { background: "var(--lit)", borderRadius: "0.2em" },
  ".cm-at-fault": { "--mark": "var(--lf-faulty)", background: "var(--lf-faulty-fill)" },
  ".cm-cause": { "--mark": "var(--unsure)", background: "var(--unsure-fill)" },
  ".cm-line[data-label]::after": {
    content: '"← " attr(data-label)',
    display: "inline-block",
    marginLeft: "1em",
    color: "var(--mark)",
    font: "600 0.9em / 1.6 var(--sans)",
  },
  ".cm-removed": { background: "var(--bad-fill)", textDecoration: "line-through" },
  ".cm-content > ins": {
    display: "block",
    padding: "0 2px 0 6px",
    background: "var(--good-fill)",
    textDecoration: "none",
    boxShadow: "inset 3px 0 var(--good)",
  },
  ".cm-placeholder": { color: "var(--lf-muted)" },
  ".cm-lintRange-error": underline("wavy var(--bad)"),
  ".cm-lintRange-warning": underline("wavy var(--unsure)"),
  ".cm-lintRange-hint": underline("dotted var(--accent)"),
  ".cm-tooltip": { background: "var(--lf-paper)", border: "1px solid var(--lf-line)", borderRadius: "0.4em" },
  ".cm-diagnostic": { maxWidth: "34em", padding: "0.5em 0.7em" },
  ".cm-diagnosticAction": { background: "var(--accent)", color: "var(--lf-paper)", margin: "0.3em 0 0 0.5em" },
  ".cm-tooltip.cm-tooltip-autocomplete > ul": { fontFamily: "var(--mono)" },
  ".cm-tooltip-autocomplete ul li[aria-selected]": { background: "var(--accent)", color: "var(--lf-paper)" },
});
