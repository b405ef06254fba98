// Holds the open session, and keeps it in three places: the history entry, a draft, and the address.

import type { Engine } from "../engine/protocol.js";
import { changed, fromShared, newSession, type Session, toShared } from "../session.js";
import { messageOf } from "../words.js";
import { deleteDraft, hasDraft, listDrafts, replacesText, saveDraft } from "./drafts.js";
import { FIRST_EXAMPLE } from "./gallery.js";
import { HistoryWriter } from "./history.js";
import { stash, stashedBeforeReload } from "./stash.js";

/** The address follows after a pause this long. */
const SYNC_MILLISECONDS = 350;
const ENTRY_VERSION = 1;

/** What a history entry holds. It survives a reload even where storage is blocked. */
interface Entry {
  version: typeof ENTRY_VERSION;
  session: Session;
  draft?: string;
}

/** `undo` offers the way back; `fallback` offers the last draft or the first example, in place of a bad link. */
export type Notice = { text: string; kind: "undo" | "error" | "fallback" };

export const usualSession = (): Session => listDrafts()[0]?.session ?? newSession(FIRST_EXAMPLE.text);

export class Workspace {
  session = newSession("");
  notice: Notice | undefined;
  /** Storage refused the last draft. */
  unsaved = false;
  onChange = () => {};

  private readonly engine: Engine;
  private readonly history = new HistoryWriter();
  private draft: string | undefined;
  private timer: ReturnType<typeof setTimeout> | undefined;
  /** Counts moves through the history, so that a link decoded too late is dropped. */
  private visit = 0;

  constructor(engine: Engine) {
    this.engine = engine;
  }

  start(): Promise<void> {
    addEventListener("popstate", () => this.restore());
    addEventListener("beforeunload", () => {
      if (this.timer !== undefined) this.writeEntry();
      this.history.flush();
    });
    const stashed = stashedBeforeReload();
    if (!stashed) return this.restore();
    this.unsaved = true;
    this.show(stashed, undefined);
    this.writeEntry();
    return Promise.resolve();
  }

  readonly update = (change: Partial<Session>) => {
    const before = this.session;
    this.session = changed(before, change);
    const edited = this.session.text !== before.text;
    if (edited) this.notice = undefined;
    if (edited && replacesText(before.text, this.session.text)) this.draft = undefined;
    if (hasDraft(this.draft) || (edited && this.session.text.trim() !== "")) {
      const key = saveDraft(this.session, this.draft, before.text);
      this.unsaved = key === undefined;
      this.draft = key ?? this.draft;
    }
    this.stashIfUnsaved();
    // A reload does not always see what `beforeunload` writes, so an edit is written at once where it can be.
    if (edited) this.writeEntry();
    this.stopTimer();
    this.timer = setTimeout(() => this.sync(), SYNC_MILLISECONDS);
    this.onChange();
  };

  /** Opens another text in a new history entry, so that Back returns to this one. */
  open(session: Session, announcement?: string) {
    this.writeEntry();
    this.visit++;
    const canGoBack = this.history.push({ version: ENTRY_VERSION, session } satisfies Entry);
    this.show(session, undefined, announcement && canGoBack ? { text: announcement, kind: "undo" } : undefined);
    void this.sync();
  }

  /** Like `open`, for a text that carries on the user's work, and so is worth a draft. */
  openAsDraft(session: Session, announcement: string) {
    this.open(session, announcement);
    const twin = listDrafts().find((draft) => draft.session.text === session.text);
    this.draft = saveDraft(session, undefined, "");
    this.unsaved = this.draft === undefined;
    this.stashIfUnsaved();
    if (twin && this.draft) deleteDraft(twin.key);
    this.writeEntry();
  }

  notify(notice: Notice | undefined) {
    this.notice = notice;
    this.onChange();
  }

  private show(session: Session, draft: string | undefined, notice?: Notice) {
    this.session = session;
    this.draft = draft;
    this.stashIfUnsaved();
    this.notify(notice);
  }

  private stashIfUnsaved() {
    stash(this.unsaved && this.session.text !== "" ? this.session : undefined);
  }

  private stopTimer() {
    clearTimeout(this.timer);
    this.timer = undefined;
  }

  private async restore() {
    this.stopTimer();
    this.history.forget();
    const visit = ++this.visit;
    const entry = history.state as Entry | null;
    if (entry?.version === ENTRY_VERSION) return this.show(entry.session, entry.draft);
    if (location.hash.length <= 1) {
      this.show(usualSession(), undefined);
      return this.writeEntry();
    }
    try {
      const shared = await this.engine.call("decodeLink", location.hash);
      if (visit === this.visit) this.show(fromShared(shared), undefined);
    } catch (error) {
      if (visit === this.visit) this.show(newSession(""), undefined, { text: messageOf(error), kind: "fallback" });
    }
  }

  private writeEntry(fragment?: string) {
    this.stopTimer();
    // The entry of a bad link stays bare, so that going back to it tells the same story.
    if (this.notice?.kind === "fallback") return;
    const entry: Entry = { version: ENTRY_VERSION, session: this.session, draft: this.draft };
    this.history.replace(entry, fragment);
  }

  /** Makes the address a permalink to what is on the screen. */
  private async sync() {
    const { session, visit } = this;
    this.writeEntry();
    const fragment = await this.engine.call("encodeLink", toShared(session)).catch(() => undefined);
    if (session !== this.session || visit !== this.visit) return;
    this.writeEntry(fragment ?? "");
  }
}
