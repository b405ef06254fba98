// What <litflow-proof> shows.

import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { EditorPane } from "../editor/pane.js";
import type { CreateEditor } from "../editor/types.js";
import type { Engine } from "../engine/protocol.js";
import { changed, type Session, sourceOf, toShared, type Update } from "../session.js";
import { useHighlight } from "../views/highlight.js";
import { ModelButtons, useOtherModels } from "../views/other-models.js";
import { revealSteps } from "../views/outline.js";
import { findingsOf, Problems } from "../views/problems.js";
import { Results, Tabs } from "../views/results.js";
import { useAnswer } from "../views/use-answer.js";
import { Verdict } from "../views/verdict.js";
import { inNewRoot } from "./documents.js";
import { useClicker } from "./keys.js";

/** The widgets of a page take turns at one engine, so none may keep it for ever. */
const TIMEOUT_SECONDS = 10;

export interface Environment {
  engine: Engine;
  loadEditor(): Promise<CreateEditor>;
  /** The playground's address, if it is known. */
  playground: string | undefined;
}

interface Props extends Environment {
  host: Element;
  /** How often the host has moved to another document. An editor is bound to the one that it was made in. */
  moves: number;
  initial: Session;
  /** The text as the user last left it. */
  edited: string;
  onEdit(text: string): void;
  editable: boolean;
  reveal: boolean;
  tabs: boolean;
}

function useReveal(host: Element, steps: number) {
  const [revealed, setRevealed] = useState(0);
  // Two presses may come before the next render.
  const position = useRef(0);
  const move = (direction: 1 | -1) => {
    const next = Math.min(position.current, steps) + direction;
    if (next < 0 || next > steps) return false;
    position.current = next;
    setRevealed(next);
    return true;
  };
  useClicker(host, move);
  return { revealed: Math.min(revealed, steps), move };
}

function PlaygroundLink({ engine, session, base }: { engine: Engine; session: Session; base: string }) {
  const fragment = useAnswer(engine, "encodeLink", toShared(session)).value;
  if (!fragment) return null;
  return (
    <a href={`${base}#${fragment}`} target="_blank" rel="noopener">
      Open in playground
    </a>
  );
}

export function Widget(props: Props) {
  const { engine, loadEditor, playground, host, moves, initial, editable, reveal, tabs } = props;
  const [session, setSession] = useState(() => changed(initial, { text: props.edited }));
  useLayoutEffect(() => props.onEdit(session.text), [session.text]);
  const update: Update = (change) => setSession((before) => changed(before, change));
  const [editor, setEditor] = useState<{ create: CreateEditor }>();
  const source = { ...sourceOf(session), timeout: TIMEOUT_SECONDS };
  const answer = useAnswer(engine, "analyse", source);
  const analysis = answer.value;
  const otherModels = useOtherModels(engine, source, answer);
  const { highlight, root } = useHighlight();
  const steps = reveal && session.view === "outline" && analysis?.shown ? revealSteps(analysis.shown) : 0;
  const { revealed, move } = useReveal(host, steps);
  const create = useMemo(() => editor && (moves > 0 ? inNewRoot(editor.create) : editor.create), [editor, moves]);
  const editing = editable && create;
  const toggleEditor = async () => setEditor(editor ? undefined : { create: await loadEditor() });

  return (
    <div class="stack" ref={root} data-prevent-swipe aria-busy={["pending", "slow"].includes(answer.status)}>
      <div class="head">
        <div class={revealed < steps ? "unrevealed" : ""}>
          <Verdict answer={answer} session={session} update={update} />
        </div>
        <div class="toolbar">
          {steps > 0 && (
            <>
              <button type="button" aria-label="Previous step" aria-disabled={revealed === 0} onClick={() => move(-1)}>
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
          {editable && (
            <button type="button" aria-pressed={!!editor} onClick={toggleEditor}>
              Edit
            </button>
          )}
          {session.text !== initial.text && (
            <button type="button" onClick={() => setSession(initial)}>
              Reset
            </button>
          )}
          {playground && <PlaygroundLink engine={engine} session={session} base={playground} />}
        </div>
      </div>
      {(tabs || session.view !== initial.view) && <Tabs view={session.view} update={update} />}
      <div class="body">
        {editing && (
          <div class="source">
            <EditorPane key={moves} create={create} {...{ engine, session, answer, otherModels, highlight, update }} />
          </div>
        )}
        <div class="stack shown">
          {!editing && (
            <Problems
              findings={findingsOf(answer).filter((it) => it.severity === "error")}
              remedy={<ModelButtons models={otherModels} update={update} />}
            />
          )}
          <Results
            {...{ engine, session, source, answer, otherModels, update }}
            revealed={steps > 0 ? revealed : undefined}
            bare
          />
        </div>
      </div>
    </div>
  );
}
