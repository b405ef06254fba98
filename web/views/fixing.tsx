// The button that asks for a fix, and the panel that offers one.

import { useEffect, useRef } from "preact/hooks";
import type { FixChange, Fixing, Interleaving, Needless, Overview } from "../generated/types.js";
import { completed, plainText, without } from "../sentence.js";
import type { Session, Update } from "../session.js";
import { Awaited } from "./activity.js";
import { reachabilityOf } from "./goal.js";
import { Prose, Sentences } from "./prose.js";
import type { Fixer } from "./use-fixer.js";
import { isBroken, isJudged } from "./verdict.js";

interface ButtonProps {
  analysis: Overview | undefined;
  session: Session;
  ask(trim: boolean): void;
}

/** "Fix it" for a bad outcome, and "Trim" where there is none. */
export function FixButton({ analysis, session, ask }: ButtonProps) {
  if (!analysis) return null;
  const { model } = analysis.verifying;
  const reachability = reachabilityOf(analysis, session);
  const asks = session.outcome !== undefined || analysis.quantifier === "exists";
  const isWeak = (analysis.verifying.weakStates?.count ?? 0) > 0;
  if ((asks && reachability === "reachable") || (session.outcome === undefined && (isBroken(analysis) || isWeak))) {
    return (
      <button type="button" class="offer" title="Find the cheapest changes that forbid this" onClick={() => ask(false)}>
        {/* Beside a failed outline, "it" would be taken for that. */}
        {analysis.checking?.valid === false ? "Forbid it with fences" : "Fix it"}
      </button>
    );
  }
  const isSafe = asks ? reachability === "unreachable" : isJudged(analysis) && analysis.verifying.verified;
  // On x86, C's orders leave no trace in the compiled code.
  const mayBeTrimmed = analysis.hasOrdering || (analysis.language === "c" && model !== "c++");
  if (!isSafe || !mayBeTrimmed || model === "sc" || session.outcome !== undefined) return null;
  return (
    <button type="button" class="link" onClick={() => ask(true)}>
      {model === "c++" ? "Which orders are not needed?" : "Which fences are not needed?"}
    </button>
  );
}

export function Changes({ changes, needless = [] }: { changes: FixChange[]; needless?: Needless[] }) {
  return (
    <ul class="changes" aria-label="Changes">
      {needless.map(({ line, description }) => (
        <li key={`${line} ${plainText(description)}`}>
          <small>Line {line}</small> <Prose text={completed(description)} />
        </li>
      ))}
      {changes.map(({ line, description, price, prevents }) => (
        <li key={`${line} ${plainText(description)}`}>
          <small>
            Line {line}, price {price}
          </small>{" "}
          <Prose text={completed(description)} />{" "}
          {prevents && (
            <span class="muted">
              Without it, <Prose text={prevents.description} />.
            </span>
          )}
        </li>
      ))}
    </ul>
  );
}

function Steps({ steps }: Interleaving) {
  return (
    <ol class="history" aria-label="The interleaving">
      {steps.map(({ thread, line, statement, effect }, index) => (
        <li key={index}>
          <small>
            {thread}, line {line}
          </small>{" "}
          <code>{statement}</code> <Prose text={effect} />
        </li>
      ))}
    </ol>
  );
}

function Offer({ fixing, fixer: { fixes, shown, show } }: { fixing: Fixing; fixer: Fixer }) {
  // Nothing is fixed until the user applies it.
  const saysFixed = fixing.status === "fixed" || fixing.status === "partial";
  return (
    <>
      <p role="status" aria-label="Fix">
        <Prose text={completed(saysFixed ? without("heading", fixing.verdict) : fixing.verdict)} />
      </p>
      {fixes.length > 1 && (
        <div class="toolbar">
          <span class="muted">At the same price:</span>
          {fixes.map((fix, index) => (
            <button type="button" key={fix.text} aria-pressed={fix === shown} onClick={() => show(fix)}>
              Fix {index + 1}
            </button>
          ))}
        </div>
      )}
      <Changes {...(shown ?? fixing)} />
      <Sentences of={fixing.warnings.filter(({ code }) => code === "approximation").map(({ message }) => message)} />
      {fixing.interleaving && <Steps {...fixing.interleaving} />}
    </>
  );
}

export function FixPanel({ fixer, update }: { fixer: Fixer; update: Update }) {
  const { answer, shown, isApplied } = fixer;
  const panel = useRef<HTMLElement>(null);
  const isOpen = answer !== undefined;
  // The panel may be far from the button that opened it.
  useEffect(() => {
    if (isOpen) panel.current?.focus();
  }, [isOpen]);
  if (!isOpen && !isApplied) return null;
  const apply = () => {
    fixer.apply();
    panel.current?.focus({ preventScroll: true });
  };
  return (
    <section class="fixing" aria-label={fixer.trims ? "Trimming" : "Fixing"} ref={panel} tabIndex={-1}>
      {answer ? (
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
        <div class="offered" tabIndex={0}>
          <Awaited answer={{ ...answer, value: answer.current }}>
            {(fixing) => <Offer fixing={fixing} fixer={fixer} />}
          </Awaited>
        </div>
      ) : (
        <p role="status">The changes are in the text.</p>
      )}
      <div class="toolbar">
        {shown && (
          <button type="button" class="primary" onClick={apply}>
            Apply
          </button>
        )}
        {isApplied && (
          <>
            <button type="button" onClick={() => update({ view: fixer.reasonsView })}>
              Why it cannot happen now
            </button>
            <button type="button" onClick={fixer.undo}>
              Undo the changes
            </button>
          </>
        )}
        <button type="button" onClick={fixer.close}>
          {shown ? "Leave it" : "Dismiss"}
        </button>
      </div>
    </section>
  );
}
