// Holds the open session. Each change goes at once into the tab's record and a draft; the address follows after a pause.

import { DownloadError, type Engine } from "../engine/protocol.js";
import { changed, fromShared, newSession, type Session, toShared } from "../session.js";
import { hasMachineState, onMachine } from "../widget/on-machine.js";
import { messageOf } from "../words.js";
import { DraftKeeper, listDrafts } from "./drafts.js";
import { FIRST_EXAMPLE } from "./gallery.js";
import { HistoryWriter } from "./history.js";
import { type Entry, entryAtStart, entryInHistory, newEntry, recordEntry } from "./tab.js";

/** The address follows after a pause this long. */
const SYNC_MILLISECONDS = 350;

/** `undo` offers the way back; `fallback` offers the last draft or the first example, in place of a bad link. */
export type Notice = { text: string; kind: "undo" | "error" | "fallback" };

/** A link that only the engine can open, and why that has not come, if its download failed. */
export type WaitingLink = { fragment: string; failure?: string };

export const usualSession = (): Session => listDrafts()[0]?.session ?? newSession(FIRST_EXAMPLE.text);

export class Workspace {
  readonly draft = new DraftKeeper();
  notice: Notice | undefined;
  /** While there is one, there is no session to show. */
  waitingLink: WaitingLink | undefined;
  onChange = () => {};

  private readonly engine: Engine;
  private readonly history = new HistoryWriter();
  private entry = newEntry(newSession(""));
  /** The tab's record has the entry. If not, a reload has only the history's copy. */
  private isRecorded = true;
  private timer: ReturnType<typeof setTimeout> | undefined;
  /** Counts moves through the history, so that a link decoded too late is dropped. */
  private visit = 0;

  constructor(engine: Engine) {
    this.engine = engine;
  }

  get session(): Session {
    return this.entry.session;
  }

  start() {
    addEventListener("popstate", () => this.arrive(entryInHistory()));
    // A page that the browser kept alive comes back without loading.
    addEventListener("pageshow", ({ persisted }) => persisted && this.record());
    addEventListener("beforeunload", (event) => {
      if (!this.isRecorded && this.history.isBehind) event.preventDefault();
      this.history.flush();
    });
    this.draft.watchOtherTabs(() => this.session);
    this.waitingLink = { fragment: location.hash };
    void this.arrive(entryAtStart());
  }

  readonly retryLink = () => {
    this.waitFor({ fragment: location.hash });
    void this.arrive(undefined);
  };

  readonly update = (change: Partial<Session>) => {
    const before = this.session;
    const session = changed(before, change);
    if (session.text !== before.text) this.notice = undefined;
    this.draft.follow(before, session);
    this.entry = { ...this.entry, session, unsaved: this.draft.unsaved };
    this.record();
    this.syncSoon();
    this.onChange();
  };

  /** Opens another text in a new history entry, so that Back returns to this one. */
  open(session: Session, announcement?: string) {
    this.writeHistory();
    this.visit++;
    const entry = newEntry(session);
    const canGoBack = this.history.push(entry);
    const notice: Notice | undefined = announcement && canGoBack ? { text: announcement, kind: "undo" } : undefined;
    this.show(canGoBack ? entry : { ...entry, key: this.entry.key }, notice);
    void this.sync();
  }

  /** Like `open`, for a text that carries on the user's work, and so is worth a draft. */
  openAsDraft(session: Session, announcement: string) {
    this.open(session, announcement);
    this.draft.save(session);
    this.entry = { ...this.entry, unsaved: this.draft.unsaved };
    this.record();
  }

  notify(notice: Notice | undefined) {
    this.notice = notice;
    this.onChange();
  }

  private waitFor(link: WaitingLink) {
    this.waitingLink = link;
    this.onChange();
  }

  private show(entry: Entry, notice?: Notice) {
    this.waitingLink = undefined;
    this.entry = entry;
    this.draft.open(entry.session);
    if (entry.unsaved) this.draft.save(entry.session);
    this.notify(notice);
    this.record();
  }

  /** The entry of a link that is bad or still waits stays bare, so that going back to it tells the same story. */
  private get staysBare(): boolean {
    return this.notice?.kind === "fallback" || this.waitingLink !== undefined;
  }

  private record() {
    if (this.staysBare) return;
    this.isRecorded = recordEntry(this.entry);
    // The history's copy is all that there is, and a later change of the address could cost a reload that copy.
    if (!this.isRecorded) this.writeHistory(this.isUnchanged() ? undefined : "");
    // The history must know the entry's key before Back can leave it.
    if (history.state?.key !== this.entry.key) {
      this.writeHistory();
      this.history.flush();
    }
  }

  /** Whether the history has no copy of the session that differs from it. */
  private isUnchanged(): boolean {
    const copy = history.state as Entry | null;
    return !copy || JSON.stringify(copy.session) === JSON.stringify(this.session);
  }

  /** Shows the entry that the history has moved to, or else what its address says. */
  private async arrive(known: Entry | undefined) {
    clearTimeout(this.timer);
    this.history.forget();
    const visit = ++this.visit;
    if (known) {
      const isBare = location.hash.length <= 1 && history.state !== null;
      this.show(known);
      // The address may have been left before it caught up.
      if (!isBare || !this.isUnchanged()) this.syncSoon();
      return;
    }
    if (location.hash.length <= 1) return this.show(newEntry(usualSession()));
    try {
      const linked = fromShared(await this.engine.call("decodeLink", location.hash));
      const session = hasMachineState(linked) ? await onMachine(this.engine, linked) : linked;
      if (visit === this.visit) this.show(newEntry(session));
    } catch (error) {
      if (visit !== this.visit) return;
      if (error instanceof DownloadError) this.waitFor({ fragment: location.hash, failure: error.message });
      else this.show(newEntry(newSession("")), { text: messageOf(error), kind: "fallback" });
    }
  }

  private writeHistory(fragment?: string) {
    if (!this.staysBare) this.history.replace(this.entry, fragment);
  }

  private syncSoon() {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.sync(), SYNC_MILLISECONDS);
  }

  /** Makes the address a permalink to what is on the screen. */
  private async sync() {
    clearTimeout(this.timer);
    if (!this.isRecorded) return;
    const { session, visit } = this;
    const fragment = await this.engine.call("encodeLink", toShared(session)).catch(() => "");
    if (session !== this.session || visit !== this.visit) return;
    // A reload may come back with the address that is about to go.
    this.record();
    if (this.isRecorded) this.writeHistory(fragment);
  }
}
