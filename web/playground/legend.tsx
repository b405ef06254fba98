// The signs of the pictures and the glossary, one click from every view.

import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { GLOSSARY, Meaning, type TermName } from "../views/glossary.js";
import { Dialog } from "./dialog.js";

const HEADS = "M33 5l6 5-6 5M39 5l6 5-6 5";

function Sign({ kind, children, text }: { kind: string; children: ComponentChildren; text: string }) {
  return (
    <li>
      <svg class={`sign ${kind}`} viewBox="0 0 48 20" aria-hidden="true">
        {children}
      </svg>
      <span>{text}</span>
    </li>
  );
}

function Signs() {
  const box = <rect x="4" y="2" width="40" height="16" rx="4" />;
  return (
    <section aria-label="Signs">
      <h3>Signs</h3>
      <ul class="legend">
        <Sign kind="flow" text="A flow: this event comes before that one. Only direct flows are drawn.">
          <path d={`M3 10h36${HEADS}`} />
        </Sign>
        <Sign kind="restriction" text="A flow with a restriction {x}: no write to x lies between the two.">
          <path d={`M3 10h36${HEADS}`} />
        </Sign>
        <Sign kind="restriction" text="A restriction that orders nothing.">
          <path d="M3 10h42" stroke-dasharray="5 4" />
        </Sign>
        <Sign kind="conflict" text="A conflict: no configuration has both events.">
          <path d="M3 10l4-4 7 8 7-8 7 8 7-8 7 8 3-4" />
        </Sign>
        <Sign kind="event" text="In an execution graph: a relation between two accesses, with its name beside it.">
          <path d="M3 10h42M39 5l6 5-6 5" />
        </Sign>
        <Sign kind="added" text="An event that this step added.">
          {box}
        </Sign>
        <Sign kind="event" text="A write, synchronised with the reads of it.">
          <rect x="4" y="2" width="40" height="16" rx="8" />
        </Sign>
        <Sign kind="event" text="An event of the composition that the configuration leaves out.">
          <rect x="4" y="2" width="40" height="16" rx="4" stroke-dasharray="3 3" />
        </Sign>
        <Sign kind="faulty" text="At fault: on the cycle, out of order, in a data race, or waiting for ever.">
          {box}
        </Sign>
      </ul>
    </section>
  );
}

export function Legend() {
  const [open, setOpen] = useState(false);
  return (
    <>
      <button type="button" class="link" aria-haspopup="dialog" onClick={() => setOpen(true)}>
        Legend
      </button>
      {open && (
        <Dialog title="Legend" wide onClose={() => setOpen(false)}>
          {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
          <div class="reference" tabIndex={0}>
            <Signs />
            <h3>Glossary</h3>
            <dl class="glossary" aria-label="Glossary">
              {(Object.keys(GLOSSARY) as TermName[]).map((term) => (
                <div key={term}>
                  <dt>{term}</dt>
                  <dd>
                    <Meaning of={term} />
                  </dd>
                </div>
              ))}
            </dl>
          </div>
        </Dialog>
      )}
    </>
  );
}
