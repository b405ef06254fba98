// Small pieces that several views share.

import type { ComponentChildren } from "preact";
import type { Limit, MemoryCell, Picture } from "../generated/types.js";
import { count, sentence } from "../text.js";
import type { Answer } from "./use-answer.js";

/** The size of the text in the core's pictures. Widths are given in em, so pictures follow the font size. */
const PICTURE_FONT_PIXELS = 13;

export const naturalWidth = (picture: Picture) => picture.width / PICTURE_FONT_PIXELS;

export function Drawn({ picture, width }: { picture: Picture; width?: string }) {
  return (
    <div
      class="picture"
      style={{ width: width ?? `${naturalWidth(picture)}em` }}
      dangerouslySetInnerHTML={{ __html: picture.svg }}
    />
  );
}

const EVENT = /\b(?:(?:rd|ff|tst)_\d+|bar)\((?:[^()]|\([^()]*\))*\)|\bfnc_\d+|\bini\b/;
const OPERATOR = /(?:-\{[^}]*\})?->>|-\{[^}]*\}-|\/\\|\\\//;
const EQUATION = /[\w:[\]]{1,40}=-?\w+;?/;
const CODE = new RegExp(`(${[/`[^`]+`/, EVENT, OPERATOR, EQUATION].map((it) => it.source).join("|")})`);

/** Sets a message's events, operators and parts in backquotes as code. */
export function Prose({ text }: { text: string }) {
  const parts = text.split(CODE);
  return (
    <>
      {parts.map((part, index) =>
        index % 2 ? (
          <code key={index} class="term">
            {part.replaceAll("`", "")}
          </code>
        ) : (
          part
        ),
      )}
    </>
  );
}

export function Sentences({ of }: { of: string[] }) {
  return (
    <>
      {of.map((text) => (
        <p key={text}>
          <Prose text={sentence(text)} />
        </p>
      ))}
    </>
  );
}

/** A region that may scroll, and so can take the focus. */
export function Scroller({ label, children }: { label: string; children: ComponentChildren }) {
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
    <section class="scroller" aria-label={label} tabIndex={0}>
      {children}
    </section>
  );
}

export function MemoryStrip({ cells }: { cells: MemoryCell[] }) {
  if (cells.length === 0) return null;
  return (
    <div>
      <h3>Linearisation, as a memory</h3>
      <ol class="memory" aria-label="Linearisation">
        {cells.map((cell) => (
          <li key={cell.timestamp} data-keys={cell.keys.join(" ")} title={cell.label}>
            <small>{cell.timestamp}</small> <code>{cell.message}</code>
          </li>
        ))}
      </ol>
    </div>
  );
}

export const LIMITS: Record<Limit, string> = {
  time: "the time limit was reached",
  events: "an execution has too many events",
  states: "there are too many final states to list",
  fillings: "there are too many ways to fill the holes",
  loop: "the loop bound cut a path short",
};

/** Says that work is under way, was cancelled or failed. It is empty otherwise. */
export function Activity({ answer }: { answer: Answer<unknown> }) {
  if (answer.status === "slow") {
    return (
      <p class="activity">
        <progress aria-label="Searching" />
        <span>{answer.steps ? `Searching: ${count(answer.steps, "step")} so far.` : "Working…"}</span>
        <button type="button" onClick={answer.cancel}>
          Cancel
        </button>
      </p>
    );
  }
  if (answer.status !== "cancelled" && answer.status !== "failed") return null;
  return (
    <p class="activity" role="alert">
      <span>{answer.message ?? "The search was cancelled, so there is no answer."} Your text is unchanged.</span>
      <button type="button" onClick={answer.retry}>
        Try again
      </button>
    </p>
  );
}

/** A view's own request: its progress or its refusal, then its last good answer. */
export function Awaited<T>({ answer, children }: { answer: Answer<T>; children: (value: T) => ComponentChildren }) {
  const refusals = answer.status === "bad" ? (answer.problems ?? []) : [];
  return (
    <>
      <Activity answer={answer} />
      {refusals.length > 0 ? (
        <div class="note">
          <Sentences of={refusals.map((problem) => problem.message)} />
        </div>
      ) : (
        answer.value !== undefined && (
          <div class={answer.stale ? "stack stale" : "stack"} inert={answer.stale}>
            {children(answer.value)}
          </div>
        )
      )}
    </>
  );
}
