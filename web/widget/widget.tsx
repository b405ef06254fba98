// What <litflow-proof> shows.

import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { EditorPane } from "../editor/pane.js";
import type { CreateEditor } from "../editor/types.js";
import type { Engine } from "../engine/protocol.js";
import type { Fix, Overview } from "../generated/types.js";
import { readLesson } from "../lesson.js";
import { citedLines } from "../sentence.js";
import { changed, type Session, sourceOf, toShared, type Update, type View, viewUnder } from "../session.js";
import { FixButton } from "../views/fixing.js";
import { useHighlight } from "../views/highlight.js";
import { hidesViews, LessonPanel, mayFix, useLesson } from "../views/lesson.js";
import { Listing } from "../views/listing.js";
import { anchorsOf, marksOf } from "../views/marks.js";
import { ModelButtons, useOtherModels } from "../views/other-models.js";
import { revealSteps } from "../views/outline.js";
import { applyFix, findingsOf, Problems } from "../views/problems.js";
import { Trimming } from "../views/props.js";
import { Questions } from "../views/questions.js";
import { Results, Tabs } from "../views/results.js";
import { isBusy, useAnswer } from "../views/use-answer.js";
import { useFixer } from "../views/use-fixer.js";
import { useOverview } from "../views/use-overview.js";
import { Verdict } from "../views/verdict.js";
import { useChangeEvent } from "./change.js";
import { inNewRoot } from "./documents.js";
import { useClicker } from "./keys.js";
import { Question } from "./question.js";

/** The widgets of a page take turns at one engine, so none may keep it for ever. */
const TIMEOUT_SECONDS = 10;

export interface Environment {
  engine: Engine;
  loadEditor(): Promise<CreateEditor>;
  /** The playground's address, if it is known. */
  playground: string | undefined;
}

export type Work = Pick<Session, "text" | "answerGiven">;

const workOf = ({ text, answerGiven }: Work): Work => ({ text, answerGiven });

interface Props extends Environment {
  host: Element;
  /** How often the host has moved to another document. An editor is bound to the one that it was made in. */
  moves: number;
  initial: Session;
  /** As the user last left it. */
  edited: Work;
  onEdit(work: Work): void;
  editable: boolean;
  reveal: boolean;
  ask: boolean;
  fit: boolean;
  tabs: boolean;
  compact: boolean;
}

/** The step before the first, at which the room is asked. */
const QUESTION = -1;

function useReveal(host: Element, steps: number, ask: boolean) {
  const first = ask ? QUESTION : 0;
  const within = (step: number) => Math.max(first, Math.min(step, steps));
  const [revealed, setRevealed] = useState(QUESTION);
  // Two presses may come before the next render.
  const position = useRef(QUESTION);
  const move = (direction: 1 | -1) => {
    const next = within(position.current) + direction;
    if (next !== within(next)) return false;
    position.current = next;
    setRevealed(next);
    return true;
  };
  useClicker(host, move);
  return { revealed: within(revealed), move };
}

/** Whether the verdict or the view names a line. An outline numbers its own statements. */
function citesLines(view: View, { verifying, proving, shown }: Overview): boolean {
  const words = [
    verifying.verdict,
    proving?.verdict ?? "",
    ...(view === "composition" ? (shown?.composition?.failure ?? []) : []),
  ];
  const hasStatements = view === "outline" && shown !== null && shown.origin !== "attempt";
  const cites =
    view === "why" || view === "code" || view === "execution" || (shown?.origin === "attempt" && view === "outline");
  return (
    !hasStatements &&
    (cites || (proving ?? verifying).cutLoop !== null || words.some((it) => citedLines(it).length > 0))
  );
}

export function Widget(props: Props) {
  const { engine, loadEditor, playground, host, moves, initial, reveal, tabs, compact, fit } = props;
  const [own, setSession] = useState(() => changed(initial, workOf(props.edited)));
  useLayoutEffect(() => props.onEdit(workOf(own)), [own.text, own.answerGiven]);
  const update: Update = (change) => setSession((before) => changed(before, change));
  const [editor, setEditor] = useState<{ create: CreateEditor }>();
  const source = { ...sourceOf(own), timeout: TIMEOUT_SECONDS };
  const lesson = useMemo(() => readLesson(initial.lessonFile ?? ""), [initial.lessonFile]);
  const { answer, session, progress } = useLesson(engine, lesson, own, useOverview(engine, source));
  const editable = props.editable || lesson !== undefined;
  const quiet = !editable && !tabs;
  const trimming = useMemo(() => ({ quiet, compact, fit }), [quiet, compact, fit]);
  const analysis = answer.value;
  const otherModels = useOtherModels(engine, source, answer);
  const { highlight, root } = useHighlight();
  const steps = reveal && session.view === "outline" && analysis?.shown ? revealSteps(analysis.shown) : 0;
  const { revealed, move } = useReveal(host, steps, props.ask && !editor && !lesson);
  const create = useMemo(() => editor && (moves > 0 ? inNewRoot(editor.create) : editor.create), [editor, moves]);
  const editing = editable && create;
  const toggleEditor = async () => setEditor(editor ? undefined : { create: await loadEditor() });
  useLayoutEffect(() => void (lesson && toggleEditor()), [lesson]);
  const fixer = useFixer(engine, source, analysis, (change) =>
    update(lesson ? { ...change, answerGiven: true } : change),
  );
  const askForFix = (trim: boolean) => {
    fixer.ask(trim);
    if (!editor) void toggleEditor();
  };
  const findings = findingsOf(answer).filter((it) => it.severity !== "hint");
  // Until the answer comes, the places of its fixes belong to an older text.
  const mend = (fix: Fix) => answer.status !== "pending" && update({ text: applyFix(session.text, fix) });
  const view = analysis && viewUnder(analysis, session.view);
  // An outline has its statements, and to fit it needs the whole width.
  const wantsListing = view && citesLines(view, analysis) && !(fit && view === "outline");
  const isListed = !editing && (findings.length > 0 || wantsListing);
  const encoding = useAnswer(engine, "encodeLink", toShared(own));
  const link = encoding.value && `${playground ?? ""}#${encoding.value}`;
  const isAnswered = encoding.current && !isBusy(answer) && !progress?.isAssessing;
  const solved = progress && { solved: progress.solved && !own.answerGiven };
  useChangeEvent(host, link && isAnswered ? { text: own.text, link, ...solved } : undefined);

  // An error is no answer to keep back.
  if (revealed === QUESTION && (isBusy(answer) || answer.current)) {
    return (
      <Trimming.Provider value={trimming}>
        <div class={compact ? "stack compact" : "stack"} ref={root} aria-busy={isBusy(answer)}>
          <Question {...{ analysis, session }} onAnswer={() => move(1)} />
        </div>
      </Trimming.Provider>
    );
  }
  return (
    <Trimming.Provider value={trimming}>
      <div class={compact ? "stack compact" : "stack"} ref={root} data-prevent-swipe aria-busy={isBusy(answer)}>
        {progress && (
          <LessonPanel
            {...{ progress, update }}
            heading="Lesson"
            onStart={() => update({ text: progress.lesson.text, answerGiven: undefined })}
            onSolution={(text) => update({ text, answerGiven: true })}
          />
        )}
        <div class="head">
          <div class={revealed < steps ? "unrevealed" : ""}>
            <Verdict {...{ engine, source, answer, session, update }} unsolved={progress?.solved === false}>
              {editable && mayFix(progress) && (
                <FixButton analysis={answer.stale ? undefined : analysis} session={session} ask={askForFix} />
              )}
            </Verdict>
          </div>
          <div class="toolbar">
            {steps > 0 && (
              <>
                <button
                  type="button"
                  aria-label="Previous step"
                  aria-disabled={revealed === 0}
                  onClick={() => move(-1)}
                >
                  ‹
                </button>
                <span role="status" class="muted">
                  Step {revealed} of {steps}
                </span>
                <button type="button" aria-label="Next step" aria-disabled={revealed === steps} onClick={() => move(1)}>
                  ›
                </button>
              </>
            )}
            {editable && !lesson && (
              <button type="button" aria-pressed={!!editor} onClick={toggleEditor}>
                Edit
              </button>
            )}
            {session.text !== initial.text && !lesson && (
              <button type="button" onClick={() => setSession(initial)}>
                Reset
              </button>
            )}
            {playground && link && !(quiet && compact) && (
              <a href={link} target="_blank" rel="noopener">
                Open in playground
              </a>
            )}
          </div>
        </div>
        {(tabs || session.view !== initial.view) && !progress?.concealed && (
          <Tabs view={session.view} analysis={analysis} update={update} />
        )}
        <div class="body">
          {editing && (
            <div class="source">
              <EditorPane
                key={moves}
                create={create}
                {...{ engine, session, answer, otherModels, highlight, fixer, update }}
              />
            </div>
          )}
          {isListed && (
            <Listing text={session.text} anchors={anchorsOf(answer.current)} marks={marksOf(answer.current)} />
          )}
          <div class="stack shown">
            {!editing && (
              <Problems
                findings={findings}
                onFix={editable ? mend : undefined}
                remedy={<ModelButtons models={otherModels} update={update} />}
              />
            )}
            {progress && <Questions {...{ progress, update }} text={session.text} />}
            {!hidesViews(progress) && (
              <Results
                {...{ engine, session, source, answer, otherModels, update }}
                revealed={steps > 0 ? revealed : undefined}
                bare
              />
            )}
          </div>
        </div>
      </div>
    </Trimming.Provider>
  );
}
