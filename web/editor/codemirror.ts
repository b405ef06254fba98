// The editor itself, on CodeMirror.

import { autocompletion, type CompletionSource } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import { Annotation, type ChangeSet, type Text } from "@codemirror/state";
import { EditorView, highlightSpecialChars, keymap, lineNumbers, placeholder } from "@codemirror/view";
import { difference } from "../difference.js";
import { plainText } from "../sentence.js";
import { type Finding, hasPlace } from "../views/problems.js";
import { anchoring, setAnchors } from "./anchors.js";
import { hunks } from "./hunks.js";
import { language } from "./language.js";
import { marking, setMarks } from "./marks.js";
import { preview, setPreview } from "./preview.js";
import { hasTable } from "./tables.js";
import { theme } from "./theme.js";
import type { CreateEditor, EditorHost } from "./types.js";

const fromPage = Annotation.define<boolean>();

/** `EditorView.lineWrapping`, for every text but a table. */
const wrapping = EditorView.contentAttributes.compute(["doc"], ({ doc }) => ({
  class: hasTable(doc.toString()) ? "" : "cm-lineWrapping",
}));

function completions(host: EditorHost): CompletionSource {
  return async (context) => {
    const typed = context.matchBefore(/\w+(\([^()]*)?/);
    if (!typed && !context.explicit) return null;
    const controller = new AbortController();
    context.addEventListener("abort", () => controller.abort(), { onDocChange: true });
    const found = await host.complete(context.state.doc.toString(), context.pos, controller.signal).catch(() => []);
    return { from: typed?.from ?? context.pos, options: found.map(({ text, detail }) => ({ label: text, detail })) };
  };
}

function diagnostic({ place, severity, message, hint, fixes }: Finding, doc: Text): Diagnostic {
  // An error at the end of the text or of a line has no character of its own to underline.
  const from = place.from === place.to ? Math.max(0, place.from - 1) : place.from;
  const actions = fixes.map(({ title, place: { from, to }, replacement }) => ({
    name: plainText(title),
    apply(view: EditorView) {
      if (view.state.doc.eq(doc)) view.dispatch({ changes: { from, to, insert: replacement } });
    },
  }));
  const lines = hint ? [message, hint] : [message];
  return { from, to: place.to, severity, message: lines.map(plainText).join("\n"), actions };
}

/** Left to itself, Chromium carries the selection's colours over in an inline style, which a strict CSP reports. */
function typeOverSelection({ inputType, data }: InputEvent, view: EditorView): boolean {
  if (inputType !== "insertText" || data === null || view.state.selection.main.empty) return false;
  view.dispatch(view.state.replaceSelection(data), { userEvent: "input.type", scrollIntoView: true });
  return true;
}

function removedBy(changes: ChangeSet): number {
  let removed = 0;
  changes.iterChangedRanges((from, to) => {
    removed += to - from;
  });
  return removed;
}

export const createEditor: CreateEditor = (parent, doc, host) => {
  const view = new EditorView({
    parent,
    doc,
    extensions: [
      lineNumbers(),
      wrapping,
      highlightSpecialChars(),
      history(),
      autocompletion({ override: [completions(host)], icons: false }),
      keymap.of([...defaultKeymap, ...historyKeymap]),
      placeholder("Type a program, or paste or drop a .litmus file, C or C++."),
      language,
      theme,
      preview,
      marking,
      anchoring(host.highlight),
      EditorView.contentAttributes.of({ "aria-label": "Program", tabindex: "0" }),
      EditorView.domEventHandlers({
        // The page opens a dropped file, in its own encoding; CodeMirror would insert it.
        drop: (event) => Boolean(event.dataTransfer?.files.length),
        beforeinput: typeOverSelection,
      }),
      EditorView.updateListener.of(({ docChanged, transactions, changes, state }) => {
        const isTyped = docChanged && !transactions.some((it) => it.annotation(fromPage));
        if (isTyped) host.onChange(state.doc.toString(), removedBy(changes));
      }),
    ],
  });
  const annotations = [fromPage.of(true), isolateHistory.of("full")];
  return {
    setText(text) {
      const old = view.state.doc.toString();
      if (old === text) return;
      // A small change leaves the cursor and the scroll where they were.
      view.dispatch({ changes: difference(old, text), annotations });
    },
    openText(text) {
      const { doc } = view.state;
      if (doc.toString() === text) return;
      view.dispatch({ changes: { from: 0, to: doc.length, insert: text }, selection: { anchor: 0 }, annotations });
      view.scrollDOM.scrollTo(0, 0);
    },
    annotate(findings, anchors, marks) {
      const diagnostics = findings.filter(hasPlace).map((finding) => diagnostic(finding, view.state.doc));
      view.dispatch(setDiagnostics(view.state, diagnostics), { effects: [setAnchors.of(anchors), setMarks.of(marks)] });
    },
    preview(edits) {
      const all = hunks(view.state.doc.toString(), edits);
      const first = all.slice(0, 1).map(({ before }) => Math.min(before, view.state.doc.length));
      view.dispatch({
        effects: [setPreview.of(all), ...first.map((at) => EditorView.scrollIntoView(at, { yMargin: 60 }))],
      });
    },
    goTo({ from }) {
      view.dispatch({ selection: { anchor: Math.min(from, view.state.doc.length) }, scrollIntoView: true });
      view.focus();
    },
    destroy: () => view.destroy(),
  };
};
