// What each thread's outline assumes and provides, and the states that the outlines prove together.

import type { Checking, Contract, ProofView } from "../generated/types.js";
import { count } from "../words.js";
import { Prose } from "./prose.js";

const MOST_STATES_LISTED = 12;

interface Props {
  of: Contract[];
  proof: ProofView;
  /** Gets a thread's number. */
  onHold?: (thread: number) => void;
}

export function Contracts({ of, proof, onHold }: Props) {
  if (of.length === 0) return null;
  return (
    <ul class="contracts" aria-label="Each thread alone">
      {of.map(({ thread, summary }) => {
        const name = proof.threads.find((it) => it.thread === thread)?.name;
        return (
          <li key={thread}>
            <strong>{name}.</strong> <Prose text={summary} />{" "}
            {onHold && (
              <button
                type="button"
                class="link"
                aria-label={`Hold the outline of ${name}`}
                title="Write it into the text, in place of all assertions, and then edit its partners"
                onClick={() => onHold(thread)}
              >
                Hold this outline
              </button>
            )}
          </li>
        );
      })}
    </ul>
  );
}

/** The outline's picture has one of them. */
export function ProvedStates({ checking: { states, incomplete } }: { checking: Checking }) {
  if (states.length < 2) return null;
  const more = states.length - MOST_STATES_LISTED;
  return (
    <div>
      <h3>
        These outlines prove {incomplete && "at least "}
        {count(states.length, "final state")}
      </h3>
      <ul class="toolbar" aria-label="Proved states">
        {states.slice(0, MOST_STATES_LISTED).map(({ line }) => (
          <li key={line}>
            <code class="state">{line}</code>
          </li>
        ))}
        {more > 0 && <li class="muted">and {more} more</li>}
      </ul>
    </div>
  );
}
