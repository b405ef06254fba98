// The playground: the editor beside the verdict and the views.

import { useEffect } from "preact/hooks";
import { createEditor } from "../editor/codemirror.js";
import { EditorPane } from "../editor/pane.js";
import type { Engine } from "../engine/protocol.js";
import { readLesson } from "../lesson.js";
import { sessionOfFile, sourceOf, type Update, VIEWS, viewUnder } from "../session.js";
import { FixButton } from "../views/fixing.js";
import { useHighlight } from "../views/highlight.js";
import { hidesViews, mayFix, useLesson } from "../views/lesson.js";
import { useOtherModels } from "../views/other-models.js";
import { Questions } from "../views/questions.js";
import { Results, Tabs } from "../views/results.js";
import { isBusy } from "../views/use-answer.js";
import { useFixer } from "../views/use-fixer.js";
import { useOverview } from "../views/use-overview.js";
import { Verdict } from "../views/verdict.js";
import { abridged } from "../words.js";
import { saveFile } from "./files.js";
import { Legend } from "./legend.js";
import { OpenLesson, useOpenLesson } from "./lessons.js";
import { Menu } from "./menu.js";
import { Notices } from "./notices.js";
import { usePageEvents } from "./page-events.js";
import { Settings } from "./settings.js";
import { useProve } from "./use-prove.js";
import type { Workspace } from "./workspace.js";

async function workOffline() {
  try {
    await navigator.serviceWorker.register("service-worker.js");
  } catch {
    // Plain HTTP and blocked storage allow no service worker. The page then needs the network to load.
  }
}

export function App({ engine, workspace }: { engine: Engine; workspace: Workspace }) {
  const { update } = workspace;
  const source = sourceOf(workspace.session);
  const lesson = useOpenLesson(workspace.session);
  const { answer, session, progress } = useLesson(engine, lesson, workspace.session, useOverview(engine, source));
  const lessonKey = lesson && (session.lesson ?? lesson.title);
  const unsolved = progress?.solved === false;
  const hidesOutline = hidesViews(progress) || (progress?.concealed === true && lesson?.goal === "outline");
  const blank = session.text.trim() === "";
  const analysis = answer.value;
  const otherModels = useOtherModels(engine, source, answer);
  const { highlight, root } = useHighlight();
  const applyFix: Update = (change) => update(lesson ? { ...change, answerGiven: true } : change);
  const fixer = useFixer(engine, source, analysis, applyFix);
  const prove = useProve(engine, workspace, answer);
  const save = () => saveFile(engine, workspace, analysis?.language);
  usePageEvents(workspace, { s: save, Enter: lesson ? undefined : prove });

  const name = answer.stale ? undefined : analysis?.verifying.name;
  useEffect(() => {
    document.title = name ? `${abridged(name)} · litflow` : "litflow";
  }, [name]);
  // Filling the offline cache waits, so that it does not compete with the first proof.
  const answered = analysis !== undefined || answer.status === "bad";
  useEffect(() => {
    if (answered) void workOffline();
  }, [answered]);

  const shownAnswer = blank ? { ...answer, problems: undefined, stale: true } : answer;
  return (
    <div class="litflow page" ref={root}>
      <Menu {...{ engine, workspace, analysis, lesson, hidesOutline }} onSave={save} />
      <main>
        <div class="notices">
          <Notices workspace={workspace} />
        </div>
        <section class="source" aria-label="Source">
          {progress && <OpenLesson key={`panel ${lessonKey}`} {...{ workspace, progress }} />}
          <div class="toolbar">
            <Settings session={session} isC={analysis?.language === "c"} update={update} />
            {!lesson && readLesson(session.text) && (
              <button type="button" onClick={() => workspace.open(sessionOfFile(session.text), "Started your lesson.")}>
                Try this lesson
              </button>
            )}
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
          {/* Each lesson has an editor of its own, so that no undo brings in another's text. */}
          <EditorPane
            key={lessonKey}
            create={createEditor}
            answer={shownAnswer}
            {...{ engine, session, otherModels, highlight, fixer, update }}
          />
        </section>
        <section class="results" aria-label="Results" aria-busy={isBusy(answer)}>
          <Verdict answer={shownAnswer} {...{ engine, source, session, update, unsolved }}>
            {mayFix(progress) && (
              <FixButton analysis={shownAnswer.stale ? undefined : analysis} session={session} ask={fixer.ask} />
            )}
          </Verdict>
          <div class="tab-bar">
            {!progress?.concealed && <Tabs view={session.view} analysis={analysis} update={update} />}
            <Legend />
          </div>
          {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
          <div class="panel" role="tabpanel" aria-label={VIEWS[viewUnder(analysis, session.view)]} tabIndex={0}>
            {blank && <p class="muted">Type a program, or choose one under Examples.</p>}
            {progress && <Questions {...{ progress, update }} text={session.text} />}
            {!blank && !hidesViews(progress) && (
              <Results {...{ engine, session, source, answer, otherModels, update }} bare={progress?.concealed} />
            )}
          </div>
        </section>
      </main>
    </div>
  );
}
