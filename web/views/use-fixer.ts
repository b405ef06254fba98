// A fix on its way from being asked for, to being shown, to being applied.

import { useState } from "preact/hooks";
import type { Engine, Source } from "../engine/protocol.js";
import type { Fixing, OtherFix, Overview } from "../generated/types.js";
import type { Session, Update, View } from "../session.js";
import { type Answer, useAnswer } from "./use-answer.js";

export interface Fixer {
  /** Absent unless a fix has been asked for the text as it stands. */
  answer: Answer<Fixing> | undefined;
  /** All of one price. */
  fixes: OtherFix[];
  shown: OtherFix | undefined;
  /** The text is what the last fix made it. */
  isApplied: boolean;
  trims: boolean;
  /** The view that says why the fixed text is right. */
  reasonsView: View;
  ask(trim: boolean): void;
  show(fix: OtherFix): void;
  apply(): void;
  undo(): void;
  close(): void;
}

/** C is fixed for its language, and so for every machine, whichever the page shows, unless its own comment names one. */
function forEveryMachine(source: Source, analysis: Overview | undefined): Source {
  const isOnMachine = analysis?.language === "c" && !analysis.verifying.byLanguage;
  return isOnMachine ? { ...source, options: { ...source.options, model: undefined } } : source;
}

export function useFixer(engine: Engine, source: Source, analysis: Overview | undefined, update: Update): Fixer {
  const { model, unroll, defines, outcome } = source.options;
  const subject = JSON.stringify([source.text, model, unroll, defines, outcome]);
  const [asked, setAsked] = useState<{ subject: string; trim: boolean; choice: number }>();
  const [applied, setApplied] = useState<{ before: Pick<Session, "text" | "outcome">; after: string }>();
  const open = asked?.subject === subject ? asked : undefined;
  if (asked && !open) setAsked(undefined);
  const answer = useAnswer(engine, "fix", open && { ...forEveryMachine(source, analysis), fix: { trim: open.trim } });
  const fixing = open && answer.current;
  const fixes = fixing?.edits.length ? [fixing, ...fixing.others] : [];
  const shown = fixes[open?.choice ?? 0];
  const before = { text: source.text, outcome: source.options.outcome ?? undefined };
  const close = () => {
    setAsked(undefined);
    setApplied(undefined);
  };
  return {
    answer: open && answer,
    fixes,
    shown,
    isApplied: !open && applied?.after === source.text,
    trims: open?.trim ?? false,
    reasonsView: analysis?.verifying.byLanguage ? "execution" : "why",
    ask: (trim) => setAsked({ subject, trim, choice: 0 }),
    show: (fix) => setAsked(open && { ...open, choice: fixes.indexOf(fix) }),
    apply() {
      if (!shown) return;
      setApplied({ before, after: shown.text });
      update({ ...before, text: shown.text });
    },
    undo() {
      if (applied) update(applied.before);
      close();
    },
    close,
  };
}
