// The editor and the problems below it, kept in step with the session and the engine's answers.

import { useLayoutEffect, useRef } from "preact/hooks";
import type { Engine } from "../engine/protocol.js";
import type { AnyModel, Fix, Overview } from "../generated/types.js";
import { type Session, sourceOf, typed, type Update } from "../session.js";
import { FixPanel } from "../views/fixing.js";
import type { Highlight } from "../views/highlight.js";
import { anchorsOf, marksOf } from "../views/marks.js";
import { ModelButtons } from "../views/other-models.js";
import { applyFix, findingsOf, Problems } from "../views/problems.js";
import type { Answer } from "../views/use-answer.js";
import type { Fixer } from "../views/use-fixer.js";
import type { CreateEditor, Editor } from "./types.js";

interface Props {
  create: CreateEditor;
  engine: Engine;
  session: Session;
  answer: Answer<Overview>;
  otherModels: AnyModel[];
  highlight: Highlight;
  fixer: Fixer;
  update: Update;
}

export function EditorPane(props: Props) {
  const { create, engine, session, answer, otherModels, highlight, fixer, update } = props;
  const parent = useRef<HTMLDivElement>(null);
  const editor = useRef<Editor | undefined>(undefined);
  const latest = useRef(props);
  latest.current = props;

  useLayoutEffect(() => {
    if (!parent.current) return;
    const created = create(parent.current, latest.current.session.text, {
      highlight,
      onChange: (text, removed) => latest.current.update(typed(latest.current.session, text, removed)),
      complete: (text, offset, signal) =>
        engine.call("complete", { ...sourceOf(latest.current.session), text, offset }, { signal }),
    });
    editor.current = created;
    highlight.onReveal = (from) => created.goTo({ from, to: from });
    return () => {
      highlight.onReveal = undefined;
      created.destroy();
    };
  }, [create, engine, highlight]);

  useLayoutEffect(() => editor.current?.openText(session.text), [session.program]);
  useLayoutEffect(() => editor.current?.setText(session.text), [session.text]);
  useLayoutEffect(() => editor.current?.preview(fixer.shown?.edits ?? []), [fixer.shown, create]);

  // Until the answer comes, its places belong to an older text.
  const settled = answer.status !== "pending";
  const findings = findingsOf(answer);
  // The verdict tells of the loop, so it is only underlined here.
  const cutLoop = answer.current?.proving?.cutLoop ?? answer.current?.verifying.cutLoop;
  const blamed = cutLoop ? [{ ...cutLoop, severity: "warning" as const }] : [];
  useLayoutEffect(() => {
    if (settled) editor.current?.annotate([...findings, ...blamed], anchorsOf(answer.current), marksOf(answer.current));
  }, [settled, answer.current, answer.problems]);

  const fix = (chosen: Fix) => {
    if (!settled) return;
    update({ text: applyFix(session.text, chosen) });
    editor.current?.goTo(chosen.place);
  };
  return (
    <>
      <div class="editor" ref={parent} />
      <FixPanel fixer={fixer} update={update} />
      <Problems
        findings={findings}
        onGoTo={(place) => editor.current?.goTo(place)}
        onFix={fix}
        remedy={<ModelButtons models={otherModels} update={update} />}
      />
    </>
  );
}
