// Drafts. One is written over only by a change to the very work that it holds.

import { difference } from "../difference.js";
import { asModel, asView, newSession, type Session } from "../session.js";
import { newKey, onOverwrite, readStored, store, storedKeys } from "./storage.js";
import { titleOf } from "./title.js";

const VERSION = 1;
const PREFIX = "draft.";

export interface Draft {
  key: string;
  savedAt: number;
  session: Session;
}

/** What makes a session a try at a lesson, and whose. */
const LESSON_FIELDS = ["lesson", "lessonFile", "answerGiven"] as const;
/** What tells one piece of work from another. */
const WORK_FIELDS = ["text", "model", "unroll", "defines", ...LESSON_FIELDS] as const;

/** Version 1 of the stored form. A draft of a later version is left alone. */
type Stored = { version: number; savedAt: number } & Pick<Session, "view" | (typeof WORK_FIELDS)[number]>;

function asDraft(key: string, value: unknown): Draft | undefined {
  const stored = value as Partial<Stored> | null;
  if (stored?.version !== VERSION || typeof stored.text !== "string") return undefined;
  const session = {
    ...newSession(stored.text),
    view: asView(stored.view) ?? "outline",
    model: asModel(stored.model),
    unroll: Number.isInteger(stored.unroll) ? stored.unroll : undefined,
    defines: typeof stored.defines === "string" ? stored.defines : undefined,
    lesson: stored.lesson,
    lessonFile: typeof stored.lessonFile === "string" ? stored.lessonFile : undefined,
    answerGiven: stored.answerGiven === true || undefined,
  };
  return { key, savedAt: Number(stored.savedAt) || 0, session };
}

const readDraft = (key: string) => asDraft(key, readStored(key));

/** Says whether storage took it. */
export function writeDraft({ key, savedAt, session }: Draft): boolean {
  const { text, view, model, unroll, defines, lesson, lessonFile, answerGiven } = session;
  const stored: Stored = {
    version: VERSION,
    savedAt,
    text,
    view,
    model,
    unroll,
    defines,
    lesson,
    lessonFile,
    answerGiven,
  };
  return store(key, stored);
}

export function deleteDraft(key: string) {
  store(key, undefined);
}

/** Newest first. */
export function listDrafts(): Draft[] {
  const drafts = storedKeys(PREFIX).flatMap((key) => readDraft(key) ?? []);
  return drafts.sort((a, b) => b.savedAt - a.savedAt);
}

const holds = (draft: Draft | undefined, session: Session) =>
  draft !== undefined && WORK_FIELDS.every((field) => draft.session[field] === session[field]);

const keyOf = (session: Session) => listDrafts().find((draft) => holds(draft, session))?.key;

/** The student's own last try at the lesson that `start` begins, or else `start`. */
export function lastTry(start: Session): Session {
  const isTry = ({ session }: Draft) => LESSON_FIELDS.every((field) => session[field] === start[field]);
  return listDrafts().find(isTry)?.session ?? start;
}

/** Whether a change leaves the work behind: it clears the text, pastes another over it, or ends a try at a lesson. */
function leavesWork(before: Session, after: Session): boolean {
  const { from, to } = difference(before.text, after.text);
  const replacesMost = to - from > Math.max(1, before.text.length / 2);
  const isOtherProgram = before.program !== after.program && titleOf(before.text) !== titleOf(after.text);
  const isOtherTry = LESSON_FIELDS.some((field) => before[field] !== after[field]);
  return replacesMost || isOtherProgram || isOtherTry || after.text.trim() === "";
}

/** Keeps the open session in a draft, from its first edit on. */
export class DraftKeeper {
  /** Storage refused the last draft. */
  unsaved = false;
  private key: string | undefined;

  /** Another tab may carry on the draft that this one shows. This one's work then moves to a draft of its own. */
  watchOtherTabs(shown: () => Session) {
    onOverwrite((key, oldValue) => {
      if (key !== this.key) return;
      const old = asDraft(newKey(PREFIX), oldValue);
      if (!old || !holds(old, shown())) return;
      this.key = keyOf(old.session) ?? (writeDraft(old) ? old.key : undefined);
    });
  }

  /** The open session is the user's own work, and not just something that was loaded. */
  get isOwnWork(): boolean {
    return this.key !== undefined || this.unsaved;
  }

  /** However a draft's work comes back, by the list, a link or the history, that draft carries on. */
  open(session: Session) {
    this.key = keyOf(session);
  }

  follow(before: Session, after: Session) {
    // The draft may have been deleted, or carried on elsewhere.
    const isOurs = this.key !== undefined && holds(readDraft(this.key), before);
    if (isOurs && !leavesWork(before, after)) return this.save(after);
    this.open(after);
    if (after.text !== before.text) this.save(after);
  }

  save(session: Session) {
    if (session.text.trim() === "") return;
    const key = this.key ?? newKey(PREFIX);
    this.unsaved = !writeDraft({ key, savedAt: Date.now(), session });
    if (!this.unsaved) this.key = key;
  }
}
