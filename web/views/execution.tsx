// One run: its execution graph, and what each statement did.

import { useContext, useState } from "preact/hooks";
import type { ExecutedCall, ExecutedThread, ExecutionView, ProofView } from "../generated/types.js";
import { sentence } from "../words.js";
import { GraphKey, MARKS } from "./key.js";
import { Trimming } from "./props.js";
import { Prose } from "./prose.js";
import { Viewport } from "./viewport.js";

/** The calls that a step is in and the step before it was not. */
function entered(calls: ExecutedCall[], before: ExecutedCall[]) {
  const first = calls.findIndex(
    ({ line, call }, depth) => line !== before[depth]?.line || call !== before[depth]?.call,
  );
  return first < 0 ? [] : calls.map((call, depth) => ({ ...call, depth })).slice(first);
}

export function Steps({ thread: { thread, steps, ending }, name }: { thread: ExecutedThread; name?: string }) {
  return (
    <section aria-label={`Steps of thread ${thread}`}>
      <h3>{name}</h3>
      <ol class="executed">
        {steps.flatMap(({ line, statement, calls, effect, repeats, outOfOrder, atFault, keys }, index) => [
          ...entered(calls, steps[index - 1]?.calls ?? []).map(({ line, call, depth }) => (
            <li key={`${index} ${depth}`} class="call muted" style={{ "--depth": depth }}>
              <small>{line}</small> in <code>{call}</code>:
            </li>
          )),
          <li key={index} class="statement" data-keys={keys.join(" ")} style={{ "--depth": calls.length }}>
            <span>
              <small>{line}</small> <code>{statement}</code>
            </span>
            <span>
              <Prose text={effect} /> {outOfOrder && <span class="tag marked">out of order</span>}{" "}
              {atFault && <span class="tag marked">at fault</span>}{" "}
              {repeats && <span class="tag weak">repeats for ever</span>}
            </span>
          </li>,
        ])}
      </ol>
      {ending && <p class="muted">{sentence(`it ${ending}`)}</p>}
    </section>
  );
}

export function Execution({ proof, execution: { graph, threads } }: { proof: ProofView; execution: ExecutionView }) {
  const { quiet, compact } = useContext(Trimming);
  const [isPaired, setPaired] = useState(false);
  const structure = graph && isPaired && proof.composition?.configuration;
  return (
    <>
      {!compact && (
        <div class="toolbar">
          <p>
            {proof.origin === "defect" ? "The run that goes wrong" : "One run"}
            {proof.state && (
              <>
                {" that ends with "}
                <code class="state">{proof.state}</code>
              </>
            )}
          </p>
          {graph && !quiet && (
            <button type="button" class="link" aria-pressed={isPaired} onClick={() => setPaired(!isPaired)}>
              Show its event structure too
            </button>
          )}
        </div>
      )}
      {graph ? (
        <div class="columns">
          <Viewport picture={graph} figure={{ subject: "execution" }} />
          {structure && <Viewport picture={structure} figure={{ subject: "configuration" }} label="Event structure" />}
        </div>
      ) : (
        <p class="note">It has no loads and stores to draw, or too many.</p>
      )}
      <GraphKey graphs={[graph]} marked={MARKS[proof.origin]} />
      {!(compact && graph) && (
        <div class="columns">
          {threads.map((thread) => (
            <Steps
              key={thread.thread}
              thread={thread}
              name={proof.threads.find((it) => it.thread === thread.thread)?.name}
            />
          ))}
        </div>
      )}
    </>
  );
}
