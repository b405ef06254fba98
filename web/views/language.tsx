// What a language's model has to show: the execution that goes wrong, how a right program hands its objects over, or
// what makes the search large.

import type { ComponentChildren } from "preact";
import { useContext } from "preact/hooks";
import type { ExecutionView, LanguageVerdict, Place } from "../generated/types.js";
import { completed } from "../sentence.js";
import { abridged } from "../words.js";
import { Steps } from "./execution.js";
import { Term } from "./glossary.js";
import { revealing } from "./highlight.js";
import { GraphKey } from "./key.js";
import { handoverKey } from "./marks.js";
import { Trimming, type ViewProps } from "./props.js";
import { Prose } from "./prose.js";
import { Viewport } from "./viewport.js";

/** The picture leaves this much room for each line that is quoted above it. */
const LINE_OF_MARK_EM = 1.9;

type Props = ViewProps & { verdict: LanguageVerdict };

/** Below this, the source's words in a box cannot be read, and the picture scrolls to its defect. */
const LEAST_SCALE = 0.8;

/** The whole lines of a place, as one. */
function linesOf(text: string, { line, from, to }: Place): string {
  const count = text.slice(from, to).split("\n").length;
  const lines = text.split("\n").slice(line - 1, line - 1 + count);
  return lines.map((it) => it.trim()).join(" ");
}

/** A statement of the text. Its line's number scrolls the editor there. */
function Quoted({ text, place, children }: { text: string; place: Place; children?: ComponentChildren }) {
  const { quiet } = useContext(Trimming);
  const number = `Line ${place.line}`;
  return (
    <span class="quoted">
      {quiet ? (
        <small>{number}</small>
      ) : (
        <button type="button" class="link" {...revealing(place)}>
          {number}
        </button>
      )}
      <code>{abridged(linesOf(text, place), 160)}</code>
      {children}
    </span>
  );
}

function Run({ execution: { graph, threads }, marked }: { execution: ExecutionView; marked: string }) {
  const { compact } = useContext(Trimming);
  return (
    <>
      {graph ? (
        <Viewport picture={graph} figure={{ subject: "execution" }} leastScale={LEAST_SCALE} />
      ) : (
        <p class="note">It has no shared accesses to draw, or too many.</p>
      )}
      <GraphKey graphs={[graph]} marked={marked} />
      {!(compact && graph) && (
        <div class="columns">
          {threads.map((it) => (
            <Steps
              key={it.thread}
              thread={it}
              name={it.function ? `P${it.thread} (${it.function})` : `P${it.thread}`}
            />
          ))}
        </div>
      )}
    </>
  );
}

function Caption({ children, state }: { children: ComponentChildren; state: string | null | undefined }) {
  if (useContext(Trimming).compact) return null;
  return (
    <p>
      {children}
      {state && (
        <>
          {" that ends with "}
          <code class="state">{state}</code>
        </>
      )}
    </p>
  );
}

function Marks({ session, verdict: { marks } }: Props) {
  if (useContext(Trimming).compact || marks.length === 0) return null;
  return (
    <ul class="marks" aria-label="Lines at fault">
      {marks.map(({ place, label, isCause }, index) => (
        <li key={index} class={isCause ? "cause" : "at-fault"}>
          <Quoted text={session.text} place={place}>
            <span>
              <Prose text={label} />
            </span>
          </Quoted>
        </li>
      ))}
    </ul>
  );
}

const onePerLine = (places: Place[]) => [...new Map(places.map((place) => [place.line, place])).values()];

function Handovers({ session: { text }, verdict: { handovers } }: Props) {
  const { compact } = useContext(Trimming);
  if (handovers.length === 0) {
    return (
      <p class="note unshared">
        No <Term of="plain" /> object passes from one thread to another, so there is nothing to hand over.
      </p>
    );
  }
  return (
    <section aria-label="Handovers">
      <h3>
        How each shared object is <Term of="handover">handed over</Term>
      </h3>
      <ul class="handovers">
        {handovers.map(({ sentence, places }, index) => (
          <li key={index} data-keys={handoverKey(index)}>
            <p>
              <Prose text={completed(sentence)} />
            </p>
            {!compact && onePerLine(places).map((place) => <Quoted key={place.line} text={text} place={place} />)}
          </li>
        ))}
      </ul>
    </section>
  );
}

function Counts({ session, verdict: { counts } }: Props) {
  if (counts.length === 0) return <p class="note">The search has found no run that goes wrong, but settles nothing.</p>;
  return (
    <section aria-label="What to lower">
      <h3>The search was cut short. Any of these makes it smaller:</h3>
      <ul class="handovers">
        {counts.map(({ place, advice }, index) => (
          <li key={index}>
            <p>
              <Prose text={completed(advice)} />
            </p>
            {place && <Quoted text={session.text} place={place} />}
          </li>
        ))}
      </ul>
    </section>
  );
}

/** The view Execution. */
export function ByLanguage(props: Props) {
  const { analysis, session, verdict, update } = props;
  const { execution, status, defect } = analysis.verifying;
  if (analysis.witness) {
    return (
      <>
        <Caption state={session.outcome}>One run</Caption>
        <Run execution={analysis.witness} marked="where it goes wrong" />
      </>
    );
  }
  if (session.outcome !== undefined) {
    return (
      <p class="note">
        The search has found no run that ends with <code class="state">{session.outcome}</code>.{" "}
        <button type="button" class="link" onClick={() => update({ view: "outcomes" })}>
          See the final states
        </button>
      </p>
    );
  }
  if (execution) {
    return (
      <div class="stack" style={{ "--above": `${verdict.marks.length * LINE_OF_MARK_EM}em` }}>
        {defect === "claim" && <Caption state={execution.state}>One run</Caption>}
        <Marks {...props} />
        <Run execution={{ graph: verdict.graph, threads: execution.threads }} marked="where it goes wrong" />
      </div>
    );
  }
  return status === "undecided" ? <Counts {...props} /> : <Handovers {...props} />;
}
