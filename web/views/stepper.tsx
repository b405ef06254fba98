// The operational rules, one step at a time, and a proof replayed as a run.

import { useContext, useRef, useState } from "preact/hooks";
import type { Message, Replay, StepOption, ThreadPanel } from "../generated/types.js";
import { completed, without } from "../sentence.js";
import { Awaited } from "./activity.js";
import { Term } from "./glossary.js";
import { Trimming, type ViewProps } from "./props.js";
import { Prose } from "./prose.js";
import { useAnswer } from "./use-answer.js";

const startsWith = (whole: string[], start: string[]) => start.every((token, index) => whole[index] === token);

/** What each rule does. */
const MOVES: Record<string, string> = {
  Promise: "Put this store in memory now, ahead of its statement",
  Fulfill: "Run the store, which keeps the earlier promise",
  "Promise + Fulfill": "Run the store, and put it last in memory",
  Read: "Run the load, taking its value from this store",
  Update: "Run the atomic update: a load and a store in one step",
  Fence: "Run the fence, so that later accesses wait for earlier ones",
  Assume: "Pass the test, so that later stores wait for its registers",
  Register: "Set the register",
};

function Memory({ messages }: { messages: Message[] }) {
  return (
    <div>
      <h3>Memory</h3>
      <ol class="memory" aria-label="Memory">
        {messages.map(({ timestamp, text, open }) => (
          <li key={timestamp} class={open ? "open" : ""}>
            <small>
              {timestamp}
              {open && " · promised"}
            </small>{" "}
            <code>{text}</code>
          </li>
        ))}
      </ol>
    </div>
  );
}

function Option({ option, onTake }: { option: StepOption; onTake: (token: string) => void }) {
  const { token, rule, text, blocked } = option;
  return (
    <li>
      <button type="button" disabled={blocked !== null} onClick={() => onTake(token)}>
        <strong>{rule}</strong> <Prose text={without("heading", text)} />
        {MOVES[rule] && <small>{MOVES[rule]}</small>}
      </button>
      {blocked && (
        <p class="muted">
          Not enabled: <Prose text={blocked} />
        </p>
      )}
    </li>
  );
}

function Thread({ panel, onTake }: { panel: ThreadPanel; onTake: (token: string) => void }) {
  const { name, next, line, instruction, keys, promises, views, registers, steps } = panel;
  return (
    <section class="machine" aria-label={name}>
      <h3>{name}</h3>
      <div class="statement" data-keys={keys.join(" ")}>
        <span>
          <small>{next === null ? "ended" : "next"}</small> <code>{next}</code>
          {instruction && (
            <code class="instruction">
              line {line}: {instruction}
            </code>
          )}
        </span>
        <span>
          <small>promises</small> <code>{`{${promises.join(", ")}}`}</code>
        </span>
      </div>
      <dl class="views" aria-label="Views and registers">
        {views.map(({ name, timestamp, meaning }) => (
          <div key={name} title={meaning} class={timestamp > 0 ? "advanced" : ""}>
            <dt>{name}</dt>
            <dd>{timestamp}</dd>
          </div>
        ))}
        {registers.map(({ name, value, view }) => (
          <div key={`register ${name}`} class="register" title={`The register ${name}, with the view ${view}`}>
            <dt>{name}</dt>
            <dd>
              {value} @ {view}
            </dd>
          </div>
        ))}
      </dl>
      <ul class="options" aria-label="Steps">
        {steps.map((option) => (
          <Option key={option.token} option={option} onTake={onTake} />
        ))}
      </ul>
    </section>
  );
}

function Meanings({ threads }: { threads: ThreadPanel[] }) {
  // `coh(x)` and `coh(y)` mean the same.
  const byMeaning = new Map(threads.flatMap(({ views }) => views.map(({ name, meaning }) => [meaning, name])));
  return (
    <div>
      <h3>What the views mean</h3>
      <dl class="meanings" aria-label="What the views mean">
        {[...byMeaning].map(([meaning, name]) => (
          <div key={name}>
            <dt>
              <code>{name}</code>
            </dt>
            <dd>{meaning}</dd>
          </div>
        ))}
        <div>
          <dt>
            <code>5 @ 2</code>
          </dt>
          <dd>The register holds 5, and depends on the stores up to time 2.</dd>
        </div>
      </dl>
    </div>
  );
}

function Psi({ replay, taken }: { replay: Replay; taken: number }) {
  return (
    <div>
      <h3>
        <span class="symbol">ψ</span>: from the proof's events to timestamps
      </h3>
      <table aria-label="Timestamps of events">
        <thead>
          <tr>
            <th scope="col">Thread</th>
            <th scope="col">Event</th>
            <th scope="col">ψ</th>
          </tr>
        </thead>
        <tbody>
          {replay.psi
            .filter((event) => event.afterSteps <= taken)
            .map(({ thread, label, timestamp, keys, afterSteps }, index) => (
              <tr key={index} data-keys={keys.join(" ")} class={afterSteps === taken ? "chosen" : ""}>
                <td>{thread}</td>
                <td>
                  <code>{label}</code>
                </td>
                <td>{timestamp}</td>
              </tr>
            ))}
        </tbody>
      </table>
    </div>
  );
}

export function Stepper({ engine, source, session: { run }, analysis, update }: ViewProps) {
  const stepping = useAnswer(engine, "step", source && { ...source, run });
  const isRun = analysis.shown?.state || analysis.shown?.origin === "defect";
  const replaying = useAnswer(engine, "replay", isRun ? source : undefined);
  const replay = replaying.current;
  const retry = () => {
    stepping.retry();
    replaying.retry();
  };
  const { compact } = useContext(Trimming);
  const controls = useRef<HTMLDivElement>(null);
  // The longest run that the present one starts, for redo.
  const [furthest, setFurthest] = useState(run);
  const ahead = startsWith(furthest, run) ? furthest : run;
  const go = (next: string[]) => {
    setFurthest(startsWith(ahead, next) ? ahead : next);
    update({ run: next });
  };
  const control = (label: string, enabled: boolean, target: string[]) => (
    <button type="button" aria-disabled={!enabled} onClick={() => enabled && go(target)}>
      {label}
    </button>
  );

  return (
    <Awaited answer={{ ...stepping, retry }}>
      {({ memory, threads, history, stopped, finalState }) => {
        const taken = run.slice(0, history.length);
        const take = (token: string) => {
          if (!stepping.current) return;
          go([...taken, token]);
          // The button that was pressed is about to go, and would take the focus with it.
          controls.current?.focus({ preventScroll: true });
        };
        return (
          <>
            {!compact && (
              <p>
                Run the program yourself, one move at a time. Memory is the list of all stores so far, and a store's
                place in it is its time: <code>⟨x := 5⟩₁</code> is thread 1's store of 5 to x. A thread may{" "}
                <Term of="promise" /> a store early. Each <Term of="view" /> is a time that the thread has reached.
              </p>
            )}
            <div class="toolbar" ref={controls} tabIndex={-1}>
              {control("Undo", run.length > 0, stopped ? taken : run.slice(0, -1))}
              {control("Redo", ahead.length > run.length, ahead.slice(0, run.length + 1))}
              {control("Restart", run.length > 0, [])}
              {control("Replay the proof", !!replay?.run.length, replay?.run ?? [])}
              <span role="status">
                {finalState && (
                  <strong class="badge can">
                    Final state <code>{finalState}</code>
                  </strong>
                )}
              </span>
            </div>
            {stopped && (
              <p class="note">
                <Prose text={completed(stopped)} />
              </p>
            )}
            <Memory messages={memory} />
            <div class="machines">
              {threads.map((panel) => (
                <Thread key={panel.thread} panel={panel} onTake={take} />
              ))}
            </div>
            {history.length > 0 && (
              <div class="columns">
                <div>
                  <h3>The run so far</h3>
                  <ol class="history" aria-label="The run so far">
                    {history.map((step, index) => (
                      <li key={index}>
                        <Prose text={step} />
                      </li>
                    ))}
                  </ol>
                </div>
                {replay && startsWith(replay.run, taken) && <Psi replay={replay} taken={taken.length} />}
              </div>
            )}
            {!compact && <Meanings threads={threads} />}
          </>
        );
      }}
    </Awaited>
  );
}
