// The playground: the editor beside the verdict and the views.

import { useEffect, useLayoutEffect, useReducer, useRef, useState } from "preact/hooks";
import { createEditor } from "../editor/codemirror.js";
import { EditorPane } from "../editor/pane.js";
import type { Engine } from "../engine/protocol.js";
import type { Analysis } from "../generated/types.js";
import { asModel, changed, MODELS, type Session, sourceOf, type Update, VIEWS } from "../session.js";
import { useHighlight } from "../views/highlight.js";
import { Results, Tabs } from "../views/results.js";
import { type Answer, useAnswer } from "../views/use-answer.js";
import { Verdict } from "../views/verdict.js";
import { Choice } from "./dialog.js";
import { openFile, saveText } from "./files.js";
import { LESSONS } from "./gallery.js";
import { LessonPanel } from "./lessons.js";
import { Menu } from "./menu.js";
import { Notices } from "./notices.js";
import type { Workspace } from "./workspace.js";

const DEFAULT_UNROLL = 2;
const MOST_UNROLL = 999;

/** Returns what Prove does: write the outline into the text, or show why there is none. It waits for the analysis. */
function useProve(workspace: Workspace, answer: Answer<Analysis>): () => void {
  const [wanted, setWanted] = useState(false);
  useLayoutEffect(() => {
    if (!wanted || answer.status === "pending" || answer.status === "slow") return;
    setWanted(false);
    if (!answer.current) return;
    const { outline } = answer.current.proving;
    if (outline === null) return workspace.update({ view: "why" });
    const session = changed(workspace.session, { text: outline, view: "outline" });
    workspace.openAsDraft(session, "Wrote the outline into the text.");
  }, [wanted, answer, workspace]);
  return () => setWanted(true);
}

function Settings({ session, update }: { session: Session; update: Update }) {
  const setUnroll = ({ valueAsNumber, validity }: HTMLInputElement) => {
    if (validity.valid) update({ unroll: valueAsNumber });
  };
  return (
    <>
      <Choice
        label="Model"
        value={session.model ?? "file"}
        options={{ file: "As in the file", ...MODELS }}
        onChange={(name) => update({ model: asModel(name) })}
      />
      <label title="How many passes of each loop to explore">
        Unroll{" "}
        <input
          type="number"
          required
          min={0}
          max={MOST_UNROLL}
          value={session.unroll ?? DEFAULT_UNROLL}
          onInput={(event) => setUnroll(event.currentTarget)}
        />
      </label>
    </>
  );
}

/** Shortcuts and dropped files work wherever the focus or the pointer is. */
function usePageEvents(workspace: Workspace, shortcuts: Record<string, (() => void) | undefined>) {
  const latest = useRef(shortcuts);
  latest.current = shortcuts;
  useLayoutEffect(() => {
    const onKey = (event: KeyboardEvent) => {
      const act = (event.ctrlKey || event.metaKey) && latest.current[event.key];
      if (!act) return;
      event.preventDefault();
      act();
    };
    addEventListener("keydown", onKey, { capture: true });
    addEventListener("dragover", (event) => event.dataTransfer?.types.includes("Files") && event.preventDefault());
    addEventListener("drop", (event) => {
      const file = event.dataTransfer?.files[0];
      if (!file) return;
      event.preventDefault();
      void openFile(workspace, file);
    });
  }, [workspace]);
}

async function workOffline() {
  try {
    await navigator.serviceWorker.register("service-worker.js");
  } catch {
    // Plain HTTP and blocked storage allow no service worker. The page then needs the network to load.
  }
}

export function App({ engine, workspace }: { engine: Engine; workspace: Workspace }) {
  const [, refresh] = useReducer<number, void>((renders) => renders + 1, 0);
  workspace.onChange = refresh;
  const { session, update } = workspace;
  const source = sourceOf(session);
  const blank = session.text.trim() === "";
  const answer = useAnswer(engine, "analyse", source);
  const analysis = answer.value;
  const lesson = LESSONS.find(({ id }) => id === session.lesson);
  const { highlight, root } = useHighlight();
  const prove = useProve(workspace, answer);
  const save = () => saveText(session.text, analysis?.language ?? "litflow");
  usePageEvents(workspace, { s: save, Enter: lesson ? undefined : prove });

  const name = analysis?.run.name;
  useEffect(() => {
    document.title = name ? `${name} · litflow` : "litflow";
  }, [name]);
  // Filling the offline cache waits, so that it does not compete with the first proof.
  const answered = analysis !== undefined || answer.status === "bad";
  useEffect(() => {
    if (answered) void workOffline();
  }, [answered]);

  const shownAnswer = blank ? { ...answer, problems: undefined, stale: true } : answer;
  return (
    <div class="litflow page" ref={root}>
      <Menu engine={engine} workspace={workspace} proof={analysis?.shown} onSave={save} />
      <main>
        <div class="notices">
          <Notices workspace={workspace} />
        </div>
        <section class="source" aria-label="Source">
          {lesson && <LessonPanel {...{ engine, workspace, lesson, session }} analysis={answer.current} />}
          <div class="toolbar">
            <Settings session={session} update={update} />
            {!lesson && (
              <button
                type="button"
                class="primary"
                title="Write the outline into the text (Ctrl+Enter)"
                onClick={prove}
              >
                Prove
              </button>
            )}
          </div>
          <EditorPane create={createEditor} answer={shownAnswer} {...{ engine, session, highlight, update }} />
        </section>
        <section class="results" aria-label="Results" aria-busy={["pending", "slow"].includes(answer.status)}>
          <Verdict answer={shownAnswer} session={session} update={update} />
          <Tabs view={session.view} update={update} />
          {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
          <div class="panel" role="tabpanel" aria-label={VIEWS[session.view]} tabIndex={0}>
            {blank && <p class="muted">Type a program, or choose one under Examples.</p>}
            {analysis && !blank && <Results {...{ engine, session, source, analysis, update }} stale={answer.stale} />}
          </div>
        </section>
      </main>
    </div>
  );
}
