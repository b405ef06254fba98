// The editor as the rest of the page sees it. This file has no code, so the widget can load the editor later.

import type { Anchor, Completion, Mark, Place, TextEdit } from "../generated/types.js";
import type { Highlight } from "../views/highlight.js";
import type { Finding } from "../views/problems.js";

export interface EditorHost {
  highlight: Highlight;
  /** `removed` is how many characters the user's edit took out. */
  onChange(text: string, removed: number): void;
  complete(text: string, offset: number, signal: AbortSignal): Promise<Completion[]>;
}

export interface Editor {
  /** Can be undone, like typing. */
  setText(text: string): void;
  /** As `setText`, for the text of another program, which is shown from its top. */
  openText(text: string): void;
  annotate(findings: Finding[], anchors: Anchor[], marks: Mark[]): void;
  /** Shows what the edits would do, until the text changes. */
  preview(edits: TextEdit[]): void;
  goTo(place: Pick<Place, "from" | "to">): void;
  destroy(): void;
}

export type CreateEditor = (parent: HTMLElement | ShadowRoot, text: string, host: EditorHost) => Editor;
