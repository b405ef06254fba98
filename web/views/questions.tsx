// The questions of a lesson with the goal `unreachable`: in each combination, the student picks the events that forbid it.

import { useLayoutEffect, useState } from "preact/hooks";
import type { AskedCombination } from "../generated/types.js";
import type { Update } from "../session.js";
import type { Progress } from "./lesson.js";
import { applyFix } from "./problems.js";
import { Prose } from "./prose.js";
import { Viewport } from "./viewport.js";

function Question({ question, onToggle }: { question: AskedCombination; onToggle(event: number): void }) {
  const { readings, picture, events, isRight, why } = question;
  return (
    <section class="stack asked" aria-label={`Why not ${readings}`}>
      <p>
        <strong>
          Why can the loads not read <code>{readings}</code>?
        </strong>{" "}
        <span role="status">
          {isRight && <strong class="badge good">✓</strong>} <Prose text={why} />
        </span>
      </p>
      {picture && <Viewport picture={picture} figure={{ subject: "configuration" }} onPick={onToggle} />}
      <div class="toolbar">
        {events.map(({ name, picked }, index) => (
          <button type="button" key={name} aria-pressed={picked} onClick={() => onToggle(index)}>
            <code>{name}</code>
          </button>
        ))}
      </div>
    </section>
  );
}

export function Questions({ progress, text, update }: { progress: Progress; text: string; update: Update }) {
  const { assessment, questions } = progress;
  // An edit fits only the text that was assessed, so quick clicks wait their turn.
  const [clicks, setClicks] = useState<[question: number, event: number][]>([]);
  useLayoutEffect(() => {
    const [click] = clicks;
    if (!click || !assessment) return;
    setClicks((waiting) => waiting.slice(1));
    const edit = assessment.questions[click[0]]?.events[click[1]]?.toggle;
    if (edit) update({ text: applyFix(text, edit) });
  }, [clicks, assessment]);
  return (
    <>
      {questions.map((question, index) => (
        <Question
          key={question.readings}
          question={question}
          onToggle={(event) => setClicks((waiting) => [...waiting, [index, event]])}
        />
      ))}
    </>
  );
}
