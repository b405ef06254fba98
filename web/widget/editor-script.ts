// The entry of litflow-editor.js, which the widget loads when someone starts to edit.

import { createEditor } from "../editor/codemirror.js";
import type { CreateEditor } from "../editor/types.js";

declare global {
  interface Window {
    litflowEditor?: CreateEditor;
  }
}

window.litflowEditor = createEditor;
