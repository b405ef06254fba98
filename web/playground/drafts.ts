// Drafts. Each has a key of its own, so that no tab, link or example ever writes over another's text.

import { difference } from "../difference.js";
import { asModel, asView, newSession, type Session } from "../session.js";
import { readStored, store, storedKeys } from "./storage.js";

const VERSION = 1;
const PREFIX = "draft.";
/** In characters. */
const LEAST_REPLACED = 40;

export interface Draft {
  key: string;
  savedAt: number;
  session: Session;
}

/** Version 1 of the stored form. A draft of a later version is left alone. */
type Stored = { version: number; savedAt: number } & Pick<
  Session,
  "text" | "view" | "model" | "unroll" | "lesson" | "lessonFile"
>;

function readDraft(key: string): Draft | undefined {
  const stored = readStored(key) as Partial<Stored> | null;
  if (stored?.version !== VERSION || typeof stored.text !== "string") return undefined;
  const session = {
    ...newSession(stored.text),
    view: asView(stored.view) ?? "outline",
    model: asModel(stored.model),
    unroll: Number.isInteger(stored.unroll) ? stored.unroll : undefined,
    lesson: stored.lesson,
    lessonFile: typeof stored.lessonFile === "string" ? stored.lessonFile : undefined,
  };
  return { key, savedAt: Number(stored.savedAt) || 0, session };
}

/** Newest first. */
export function listDrafts(): Draft[] {
  const keys = storedKeys().filter((key) => key.startsWith(PREFIX));
  return keys.flatMap((key) => readDraft(key) ?? []).sort((a, b) => b.savedAt - a.savedAt);
}

export const hasDraft = (key: string | undefined) => key !== undefined && readDraft(key) !== undefined;

/** Whether an edit takes out most of a text, as when another program is pasted over it. */
export function replacesText(old: string, text: string): boolean {
  const { from, to } = difference(old, text);
  return to - from > Math.max(LEAST_REPLACED, old.length / 2);
}

/**
 * Returns the draft's key, or undefined if storage refused it. It reuses `key` only while that still holds
 * `previousText`: a duplicated tab starts with the same key, and may have written there since.
 */
export function saveDraft(session: Session, key: string | undefined, previousText: string): string | undefined {
  const ours = key !== undefined && readDraft(key)?.session.text === previousText;
  const target = ours ? key : PREFIX + crypto.getRandomValues(new Uint32Array(2)).join("-");
  const { text, view, model, unroll, lesson, lessonFile } = session;
  const stored: Stored = { version: VERSION, savedAt: Date.now(), text, view, model, unroll, lesson, lessonFile };
  return store(target, stored) ? target : undefined;
}

export function deleteDraft(key: string) {
  store(key, undefined);
}
