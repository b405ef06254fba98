// The bar at the top of the page, and the dialogs that it opens.

import { useLayoutEffect, useState } from "preact/hooks";
import type { Engine } from "../engine/protocol.js";
import type { Overview } from "../generated/types.js";
import { type Lesson, readLesson } from "../lesson.js";
import { newSession, viewUnder } from "../session.js";
import { Term } from "../views/glossary.js";
import { Dialog } from "./dialog.js";
import { Export } from "./exporting.js";
import { openFile } from "./files.js";
import { Grading } from "./grading.js";
import { Help } from "./help.js";
import icon from "./icon.svg";
import { LessonList, openLesson } from "./lessons.js";
import { Gallery, OwnTexts } from "./library.js";
import { Embed, Share } from "./sharing.js";
import { readStored, store } from "./storage.js";
import type { Workspace } from "./workspace.js";

type Name = "Examples" | "Lessons" | "Grade a class" | "Open" | "Share" | "Embed" | "Export" | "Help";
const WIDE: Name[] = ["Examples", "Grade a class", "Embed", "Export", "Help"];

function ThemeButton() {
  const [chosen, setChosen] = useState(() => ["light", "dark"].find((it) => it === readStored("theme")));
  useLayoutEffect(() => {
    document.documentElement.style.colorScheme = chosen ?? "";
  }, [chosen]);
  const toggle = () => {
    const system = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    const other = (chosen ?? system) === "dark" ? "light" : "dark";
    const next = other === system ? undefined : other;
    setChosen(next);
    store("theme", next);
  };
  return (
    <button type="button" class="theme" aria-label="Switch between light and dark" onClick={toggle}>
      <svg viewBox="0 0 16 16" aria-hidden="true">
        <circle cx="8" cy="8" r="6.5" fill="none" stroke="currentColor" stroke-width="1.4" />
        <path d="M8 1.5a6.5 6.5 0 0 1 0 13z" fill="currentColor" />
      </svg>
    </button>
  );
}

interface Props {
  engine: Engine;
  workspace: Workspace;
  analysis: Overview | undefined;
  /** The one that is open. */
  lesson: Lesson | undefined;
  /** A lesson keeps back what litflow would draw. */
  hidesOutline: boolean;
  onSave: () => void;
}

export function Brand() {
  return (
    <>
      <h1>
        <img src={icon} alt="" /> litflow
      </h1>
      <p class="muted">
        See, prove and fix what threads can do on <Term of="weak memory" />
      </p>
    </>
  );
}

export function Menu({ engine, workspace, analysis, lesson, hidesOutline, onSave }: Props) {
  const [open, setOpen] = useState<Name>();
  const { session } = workspace;
  const close = () => setOpen(undefined);
  const closing =
    <T,>(act: (chosen: T) => unknown) =>
    (chosen: T) => {
      close();
      act(chosen);
    };
  // A lecturer may still be writing it in the editor.
  const ownLesson = lesson ?? readLesson(session.text);
  const view = viewUnder(analysis, session.view);
  const dialogs = {
    Examples: (
      <Gallery
        onChoose={closing(({ text, title, view }) => workspace.open({ ...newSession(text), view }, `Loaded ${title}.`))}
      />
    ),
    Lessons: (
      <>
        <LessonList onChoose={closing((chosen) => openLesson(workspace, chosen))} />
        <p class="muted">
          For lecturers:{" "}
          <button type="button" class="link" aria-haspopup="dialog" onClick={() => setOpen("Grade a class")}>
            Grade a class
          </button>
        </p>
      </>
    ),
    "Grade a class": <Grading engine={engine} ownLesson={ownLesson} />,
    Open: (
      <OwnTexts
        onFile={closing((file) => openFile(workspace, file))}
        onDraft={closing((draft) => workspace.open(draft.session, "Opened a draft."))}
      />
    ),
    Share: <Share engine={engine} session={session} lesson={ownLesson} />,
    Embed: <Embed engine={engine} session={{ ...session, view, lesson: undefined, lessonFile: lesson?.file }} />,
    Export: hidesOutline ? (
      <p>
        A figure would give the answer away. Solve the lesson first{!lesson?.isExam && ", or ask for litflow's answer"}.
      </p>
    ) : (
      <Export {...{ engine, session, analysis }} />
    ),
    Help: <Help />,
  };
  const opener = (name: Name) => (
    <button type="button" aria-haspopup="dialog" onClick={() => setOpen(name)}>
      {name}
    </button>
  );
  return (
    <header class="menu">
      <Brand />
      <nav aria-label="Main">
        {opener("Examples")}
        {opener("Lessons")}
        {opener("Open")}
        <button type="button" onClick={onSave}>
          Save
        </button>
        {opener("Share")}
        {opener("Embed")}
        {opener("Export")}
        {opener("Help")}
      </nav>
      <ThemeButton />
      {open && (
        <Dialog key={open} title={open} wide={WIDE.includes(open)} onClose={close}>
          {dialogs[open]}
        </Dialog>
      )}
    </header>
  );
}
