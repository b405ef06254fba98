// What the attribute `ask` shows while the room votes: the question and the program.

import type { Overview } from "../generated/types.js";
import type { Session } from "../session.js";
import { Listing } from "../views/listing.js";
import { Title } from "../views/verdict.js";

interface Props {
  analysis: Overview | undefined;
  session: Session;
  onAnswer(): void;
}

/** A remark often tells the answer. */
const COMMENT = /(^|[^\S\n]+)\/\/.*/gm;

export function Question({ analysis, session, onAnswer }: Props) {
  // The terms of the title explain themselves when they are clicked.
  const onClick = ({ target }: MouseEvent) => (target as Element).closest(".glossed") || onAnswer();
  return (
    // biome-ignore lint/a11y/useKeyWithClickEvents: the keyboard has the button, and the clicker's keys
    <section class="stack asking" aria-label="Question" onClick={onClick}>
      {analysis && <Title analysis={analysis} session={session} />}
      <Listing text={session.text.replace(COMMENT, "")} anchors={[]} />
      <div class="toolbar">
        <button type="button" class="primary">
          Show the answer
        </button>
      </div>
    </section>
  );
}
