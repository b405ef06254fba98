// Opening and saving files.

import { readText } from "../encoding.js";
import type { Engine } from "../engine/protocol.js";
import type { Language } from "../generated/types.js";
import { MODELS, sessionOfFile, sourceOf } from "../session.js";
import { count, messageOf } from "../words.js";
import { lastTry } from "./drafts.js";
import { titleOf } from "./title.js";
import type { Workspace } from "./workspace.js";

/** The core's limit of 4 MiB, in UTF-16. Reading a far larger file would freeze the page before the core saw it. */
const MOST_BYTES = 8 << 20;

/** `others` came with it, and are not opened. */
export async function openFile(workspace: Workspace, file: File, others = 0) {
  try {
    if (file.size > MOST_BYTES) throw new Error("it is larger than the limit of 4 MiB");
    const text = await readText(file).catch(() => Promise.reject("it is a folder, or cannot be read"));
    if (text.includes("\0")) {
      throw new Error("it is not a text file, or is UTF-16 with no byte-order mark: save it as UTF-8");
    }
    const rest = others > 0 ? ` and left ${count(others, "other file")}: the page holds one at a time` : "";
    const lost = text.includes("\ufffd") ? " Bytes that are not UTF-8 show as \ufffd, and Save writes that sign." : "";
    const session = sessionOfFile(text);
    workspace.openAsDraft(session.lessonFile ? lastTry(session) : session, `Opened ${file.name}${rest}.${lost}`);
  } catch (error) {
    workspace.notify({ kind: "error", text: `Could not open ${file.name}. ${messageOf(error)}` });
  }
}

export function fileName(text: string, extension: string): string {
  const stem = titleOf(text)
    .replace(/\.(c|cpp)$/, "")
    .replace(/[^\p{L}\p{N}+.-]+/gu, "_");
  return `${stem.slice(0, 80)}.${extension}`;
}

export function download(name: string, content: Blob) {
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

function saveText(text: string, language: Language = "litflow") {
  const ofC = /^\s*C[^\S\n]+\S/.test(text) ? "litmus" : /std::|namespace std/.test(text) ? "cpp" : "c";
  const extension = language === "c" ? ofC : language;
  download(fileName(text, extension), new Blob([text], { type: "application/octet-stream" }));
}

/** Saves the text with the chosen model written into it, so that it opens with the verdict that it has now. */
export async function saveFile(engine: Engine, workspace: Workspace, language: Language | undefined) {
  const { session } = workspace;
  if (!session.model) return saveText(session.text, language);
  try {
    saveText(await engine.call("withModel", sourceOf(session)), language);
  } catch (error) {
    saveText(session.text, language);
    const text = `The saved file does not say that its model is ${MODELS[session.model]}. ${messageOf(error)}`;
    workspace.notify({ kind: "error", text });
  }
}
