// The tabs, and the view that the session has chosen.

import { useLayoutEffect, useRef } from "preact/hooks";
import type { AnyModel, LanguageVerdict, Overview } from "../generated/types.js";
import { type Update, VIEWS, type View, viewsUnder, viewUnder } from "../session.js";
import { Compare } from "./compare.js";
import { Compiled } from "./compiled.js";
import { Composition } from "./composition.js";
import { Contracts, ProvedStates } from "./contracts.js";
import { Execution } from "./execution.js";
import { missedGoal } from "./goal.js";
import { ByLanguage } from "./language.js";
import { Machines } from "./machines.js";
import { Outcomes, StateRow } from "./outcomes.js";
import { Outline } from "./outline.js";
import type { ViewProps } from "./props.js";
import { Prose } from "./prose.js";
import { Reasons, reasonsOf } from "./reasons.js";
import { outlineStanding } from "./standing.js";
import { Stepper } from "./stepper.js";
import { Table } from "./table.js";
import type { Answer } from "./use-answer.js";
import { WhyNot } from "./why-not.js";

export function Tabs(props: { view: View; analysis: Overview | undefined; update: Update }) {
  const { analysis, update } = props;
  const view = viewUnder(analysis, props.view);
  const views = viewsUnder(analysis, view);
  const move = (event: KeyboardEvent) => {
    const at = views.indexOf(view);
    const index = { ArrowLeft: at - 1, ArrowRight: (at + 1) % views.length, Home: 0, End: -1 }[event.key];
    if (index === undefined || event.altKey) return;
    event.preventDefault();
    update({ view: views.at(index) });
    [...(event.currentTarget as HTMLElement).querySelectorAll("button")].at(index)?.focus();
  };
  return (
    <div class="tabs" role="tablist" aria-label="Views" onKeyDown={move}>
      {views.map((name) => (
        <button
          type="button"
          key={name}
          role="tab"
          aria-selected={name === view}
          tabIndex={name === view ? 0 : -1}
          onClick={() => update({ view: name })}
        >
          {VIEWS[name]}
        </button>
      ))}
    </div>
  );
}

function NothingToDraw(props: ViewProps) {
  const { analysis, update } = props;
  const whyNot = analysis.proving?.whyNot;
  if (analysis.shown) {
    return <p class="note">The threads can be composed once every step of the outline follows from a rule.</p>;
  }
  if (!whyNot) return <p class="note">There is no outline to draw.</p>;
  return (
    <p class="note">
      <Prose text={missedGoal(props)} /> So there is no proof to draw.{" "}
      <button type="button" class="link" onClick={() => update({ view: "why" })}>
        See why not
      </button>
      , or{" "}
      <button type="button" class="link" onClick={() => update({ view: "outcomes" })}>
        choose a final state to prove
      </button>
      .
    </p>
  );
}

function NoExecution({ analysis }: ViewProps) {
  const isOfOutline = analysis.shown?.origin === "written";
  return (
    <p class="note">
      {isOfOutline ? "The outline in the text describes no run yet." : "The search has found no run to draw."}
    </p>
  );
}

/** With no claim, any run is a proof, and says less than the reason why no `assert` fails. */
function isProvedRight({ analysis, session }: ViewProps) {
  return analysis.quantifier === null && analysis.shown?.origin === "found" && session.outcome === undefined;
}

interface Extras {
  /** Leaves out the row of states, for slides. */
  bare?: boolean;
  revealed?: number;
}

function LanguageView(props: ViewProps & { verdict: LanguageVerdict }) {
  const view = viewUnder(props.analysis, props.session.view);
  if (view === "outcomes") return <Outcomes {...props} />;
  return view === "machines" ? <Machines {...props} /> : <ByLanguage {...props} />;
}

function AnalysisView(props: ViewProps & Extras) {
  const { shown, checking } = props.analysis;
  const { byLanguage } = props.analysis.verifying;
  if (byLanguage) return <LanguageView {...props} verdict={byLanguage} />;
  switch (props.session.view) {
    case "machines":
    case "execution":
      if (shown?.execution && !(isProvedRight(props) && reasonsOf(props).length > 0)) {
        return <Execution proof={shown} execution={shown.execution} />;
      }
      // Where there is no such run, the reason for that takes its place.
      return reasonsOf(props).length > 0 ? <Reasons {...props} /> : <NoExecution {...props} />;
    case "outline":
      // A thread alone has no partner to be composed with, and so no final state.
      if (shown?.origin === "written" && outlineStanding(props.analysis) === "alone") {
        return <Outline proof={{ ...shown, composition: null }} missed="" revealed={props.revealed} />;
      }
      return (
        <>
          {!props.bare && <StateRow {...props} />}
          {shown ? (
            <Outline proof={shown} missed={missedGoal(props)} revealed={props.revealed} />
          ) : (
            <NothingToDraw {...props} />
          )}
          {shown?.origin === "written" && checking && !props.bare && (
            <>
              <Contracts of={checking.contracts} proof={shown} />
              <ProvedStates checking={checking} />
            </>
          )}
        </>
      );
    case "composition":
      return shown?.composition ? (
        <Composition {...props} composition={shown.composition} />
      ) : (
        <NothingToDraw {...props} />
      );
    case "table":
      return <Table {...props} />;
    case "outcomes":
      return <Outcomes {...props} />;
    case "why":
      return <WhyNot {...props} />;
    case "stepper":
      return <Stepper key={props.session.model} {...props} />;
    case "code":
      return <Compiled {...props} />;
  }
}

interface Props extends Omit<ViewProps, "analysis">, Extras {
  answer: Answer<Overview>;
  /** The models that can run the text, if the chosen one cannot. */
  otherModels: AnyModel[];
}

/** Without an answer to the text, it shows the last good one, dimmed. */
export function Results({ answer, otherModels, ...rest }: Props) {
  const compares = rest.session.view === "compare";
  // The comparison runs every model, so it does not need the chosen one.
  const isRefused = compares && otherModels.length > 0;
  const stale = answer.stale && !isRefused;
  const props = { ...rest, source: answer.current || isRefused ? rest.source : undefined };
  const analysis = answer.value;
  // The views start afresh when another program's answer comes: nothing of their zoom, folds or scroll is kept.
  const program = useRef(rest.session.program);
  if (props.source) program.current = rest.session.program;
  const views = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => views.current?.parentElement?.scrollTo(0, 0), [program.current]);
  return (
    <>
      <div key={program.current} ref={views} class={stale ? "stack stale" : "stack"} inert={stale}>
        {compares ? (
          <Compare {...props} analysis={answer.stale ? undefined : analysis} />
        ) : (
          analysis && <AnalysisView {...props} analysis={analysis} />
        )}
      </div>
      {stale && answer.key !== undefined && (
        <p class="muted instead">There is nothing to show until the text has an answer.</p>
      )}
    </>
  );
}
