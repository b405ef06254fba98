// Fits a shadow root to the document that it is in, which may change: a page can move a widget to a frame or a window.

import type { CreateEditor } from "../editor/types.js";
import baseStyles from "../styles/base.css?inline";
import viewStyles from "../styles/views.css?inline";
import widgetStyles from "../styles/widget.css?inline";

const sheets = new WeakMap<Document, CSSStyleSheet>();

/** A sheet serves one document only, and a shadow root that moves to another loses it. */
export function adoptStyles(root: ShadowRoot, home: typeof window) {
  let sheet = sheets.get(home.document);
  if (!sheet) {
    sheet = new home.CSSStyleSheet();
    sheet.replaceSync(baseStyles + viewStyles + widgetStyles);
    sheets.set(home.document, sheet);
  }
  if (!root.adoptedStyleSheets.includes(sheet)) root.adoptedStyleSheets = [sheet];
}

/**
 * Preact makes an element with its parent's registry. After a move, Chromium still reports the old document's there,
 * and then refuses it. With none, the new document's is taken.
 */
export function forgetRegistries(root: ShadowRoot) {
  const forget = () => {
    for (const node of [root, ...root.querySelectorAll("*")]) {
      Object.defineProperty(node, "customElementRegistry", { value: undefined });
    }
  };
  forget();
  // An element that is added later takes on the old registry too.
  new MutationObserver(forget).observe(root, { childList: true, subtree: true });
}

/**
 * Chromium ties a shadow root's selection to the first document that asked for it, so an editor in a root that has
 * moved would lose its cursor. This gives the editor a new root.
 */
export function inNewRoot(create: CreateEditor): CreateEditor {
  return (parent, text, host) => create((parent as HTMLElement).attachShadow({ mode: "open" }), text, host);
}
