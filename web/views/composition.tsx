// The parallel composition, whole or as its chosen configuration, and a configuration that the user picks.

import { useContext, useRef } from "preact/hooks";
import type { CompositionView, Picking, Picture } from "../generated/types.js";
import type { Session } from "../session.js";
import { count } from "../words.js";
import { Awaited } from "./activity.js";
import { asTerm, Term } from "./glossary.js";
import { missedGoal } from "./goal.js";
import { Key, MARKS, notationIn } from "./key.js";
import { MemoryStrip } from "./parts.js";
import { Trimming, type ViewProps } from "./props.js";
import { Prose, Sentences } from "./prose.js";
import { useAnswer } from "./use-answer.js";
import { Viewport } from "./viewport.js";

/** Past these the full structure is hard to take in, so the view opens on the configuration. */
const [MOST_CONFLICTS_AT_FIRST, MOST_EVENTS_AT_FIRST] = [10, 16];
/** It is tall, and scrolls sooner than shrink further. */
const LEAST_SCALE = 0.8;

function showsConfiguration({ configurationOnly, picked }: Session, { conflicts, events }: CompositionView) {
  return (
    configurationOnly ?? (!picked && (conflicts > MOST_CONFLICTS_AT_FIRST || events.length > MOST_EVENTS_AT_FIRST))
  );
}

function Condition({ name }: { name: string }) {
  const term = asTerm(name);
  return term ? <Term of={term} /> : name;
}

function Conditions({ picking }: { picking: Picking }) {
  return (
    <>
      <ul class="conditions" aria-label="Conditions" aria-live="polite">
        {picking.conditions.map(({ name, holds, detail }) => (
          <li key={name}>
            <strong class={`badge ${holds ? "good" : "bad"}`}>
              <span role="img" aria-label={holds ? "holds:" : "fails:"}>
                {holds ? "✓" : "✕"}
              </span>{" "}
              <Condition name={name} />
            </strong>{" "}
            {!holds && <Prose text={detail} />}
          </li>
        ))}
      </ul>
      <MemoryStrip cells={picking.memory} />
    </>
  );
}

export function Composition(props: ViewProps & { composition: CompositionView }) {
  const { engine, source, session, analysis, update, composition } = props;
  const { quiet, compact } = useContext(Trimming);
  const { full, events } = composition;
  const whole = showsConfiguration(session, composition) ? null : full;
  const picked = whole ? session.picked : undefined;
  const picking = useAnswer(engine, "pick", picked && source && { ...source, events: picked });
  // The picture of one pick stays until the next is drawn, but not once the picking has ended.
  const withPicks = useRef<Picture | undefined>(undefined);
  withPicks.current = picked && (picking.current?.picture ?? withPicks.current);
  const toggle = (id: number) =>
    update({ picked: picked?.includes(id) ? picked.filter((it) => it !== id) : [...(picked ?? []), id] });
  const picture = withPicks.current ?? whole ?? composition.configuration;
  const opening =
    analysis.shown?.origin === "attempt" && !quiet ? [`${missedGoal(props)} This is one failing attempt.`] : [];
  const failure = !picked && composition.failure.length > 0 && (
    <div class="note bad">
      <Sentences of={[...opening, ...composition.failure]} />
    </div>
  );

  return (
    <>
      {!quiet && (
        <p>
          The <Term of="composition" /> has every way to join the threads' events. A <Term of="configuration" /> picks
          one run from it, with no <Term of="conflict" />.
        </p>
      )}
      {full && !compact && (
        <div class="toolbar">
          <div class="segments">
            <button type="button" aria-pressed={!!whole} onClick={() => update({ configurationOnly: false })}>
              Full structure
            </button>
            <button type="button" aria-pressed={!whole} onClick={() => update({ configurationOnly: true })}>
              Configuration
            </button>
          </div>
          {!quiet && (
            <button
              type="button"
              aria-pressed={!!picked}
              onClick={() => update({ picked: picked ? undefined : [], configurationOnly: false })}
            >
              Pick events yourself
            </button>
          )}
          <span class="muted">
            {!whole && "The full structure has "}
            {count(events.length, "event")}, {count(composition.conflicts, "conflict")}
          </span>
        </div>
      )}
      {composition.note && <p class="note">{composition.note}</p>}
      {!quiet && failure}
      <Viewport
        picture={picture}
        leastScale={quiet ? undefined : LEAST_SCALE}
        figure={{ subject: whole ? "composition" : "configuration", picked }}
        onPick={whole && !quiet ? toggle : undefined}
      />
      {!quiet && !picked && (
        <Key
          terms={[...notationIn(picture.signs), ...(whole ? (["(e1, *)"] as const) : [])]}
          marked={picture.hasMarked && MARKS[analysis.shown?.origin ?? "found"]}
          pale={picture.hasPale && "not in this run"}
        />
      )}
      {picked ? (
        <div class="columns">
          <div class="stack">
            <h3>Is it a configuration?</h3>
            <Awaited answer={picking}>{(value) => <Conditions picking={value} />}</Awaited>
          </div>
          <fieldset class="events">
            <legend>Your events: click them in the picture, or here</legend>
            {events.map(({ id, tuple, label }) => (
              <label key={id}>
                <input type="checkbox" checked={picked.includes(id)} onChange={() => toggle(id)} />
                <code>
                  {tuple} {label}
                </code>
              </label>
            ))}
            <button
              type="button"
              onClick={() => update({ picked: events.filter((it) => it.chosen).map((it) => it.id) })}
            >
              Pick litflow's choice
            </button>
          </fieldset>
        </div>
      ) : (
        <>
          {quiet && failure}
          {!compact && <MemoryStrip cells={composition.memory} />}
        </>
      )}
    </>
  );
}
