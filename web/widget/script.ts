// What litflow.js and litflow-light.js share: they find their own folder, and define the element.

import type { CreateEditor } from "../editor/types.js";
import type { Engine } from "../engine/protocol.js";
import { defineWidget } from "./element.js";
import { createPlainEditor } from "./plain-editor.js";

/** A module has no `currentScript`, and a classic script may not say `import.meta`. A stack trace names either. */
function ownUrl(): string | undefined {
  const script = document.currentScript;
  if (script instanceof HTMLScriptElement) return script.src || undefined;
  return new Error().stack?.match(/((?:https?|file):\/\/\S+?):\d+:\d+/)?.[1];
}

export const scriptUrl = ownUrl();
// Copied beside someone's slides, or bundled into their script, it has no playground next to it.
const site = scriptUrl && /\/litflow(-light)?\.js([?#]|$)/.test(scriptUrl) ? new URL(".", scriptUrl).href : undefined;

let editor: Promise<CreateEditor> | undefined;

function loadEditor(): Promise<CreateEditor> {
  editor ??= new Promise((resolve) => {
    const settle = () => resolve(window.litflowEditor ?? createPlainEditor);
    if (window.litflowEditor || !site) return settle();
    const script = { src: `${site}litflow-editor.js`, onload: settle, onerror: settle };
    document.head.append(Object.assign(document.createElement("script"), script));
  });
  return editor;
}

export function defineWidgetWith(engine: Engine) {
  defineWidget({ engine, loadEditor, playground: site?.startsWith("http") ? site : undefined });
}
