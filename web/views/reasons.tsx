// Why something cannot happen: one sentence, and then the argument as a tree of cases, each with its cycle.

import { useContext, useEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Case, Picture, Sentence, WhyNot } from "../generated/types.js";
import { citedLines, completed, joined, plainText } from "../sentence.js";
import { count } from "../words.js";
import { Activity } from "./activity.js";
import { showing } from "./figures.js";
import { Term } from "./glossary.js";
import { GraphKey } from "./key.js";
import { Fitted } from "./parts.js";
import { Trimming, type ViewProps } from "./props.js";
import { Prose, Sentences } from "./prose.js";
import { useAnswer } from "./use-answer.js";

/** An argument with no more cases than this starts unfolded. */
const MOST_UNFOLDED = 4;
/** More steps than this are folded, so that the cases and their conflicts stay in sight. */
const MOST_STEPS_SHOWN = 2;
/** Only the first cases come with their pictures. */
const MOST_SAMPLED = 32;
const STATEMENTS_OF_A_HAND_OVER = 4;

interface Branch extends Case {
  parts: Branch[];
  /** The `way` of each case in it, itself included. */
  ways: number[];
}

/** `first` is the `way` of the argument's first case. */
function treeOf(cases: Case[], first: number): Branch | undefined {
  const path: Branch[] = [];
  for (const told of cases) {
    const way = told.way === null ? null : first + told.way;
    const branch: Branch = { ...told, way, parts: [], ways: [] };
    path.length = told.number === "" ? 0 : told.number.split(".").length;
    path.at(-1)?.parts.push(branch);
    path.push(branch);
    if (way !== null) for (const above of path) above.ways.push(way);
  }
  return path[0];
}

interface Common {
  /** By `way`. */
  pictures: (Picture | null)[];
  /** The case that a link asks for. */
  chosen: number | undefined;
  /** The cases that start unfolded. */
  unfolds(branch: Branch): boolean;
  choose(way: number | undefined): void;
}

function Steps({ steps, what }: { steps: Sentence[]; what: string }) {
  if (steps.length <= MOST_STEPS_SHOWN) return <Sentences of={steps} />;
  return (
    <details>
      <summary class="muted">
        {count(steps.length, "step")} {what}
      </summary>
      <Sentences of={steps} />
    </details>
  );
}

function Body({ branch: { number, steps, conflict, way, parts }, common }: { branch: Branch; common: Common }) {
  const { compact } = useContext(Trimming);
  const picture = way === null ? null : common.pictures[way];
  if (parts.length === 0) {
    return (
      <div class="leaf" {...(way !== null && showing({ subject: "case", way }))}>
        {picture && <Fitted picture={picture} label={number ? `Picture of case ${number}` : "Picture of the reason"} />}
        {!(compact && picture) && (
          <div class="told">
            <Steps steps={steps} what="that this rests on" />
            <div class="conflict">
              <Sentences of={conflict} />
            </div>
          </div>
        )}
      </div>
    );
  }
  return (
    <>
      <Steps steps={steps} what="that all these cases share" />
      <ol class="cases">
        {parts.map((part) => (
          <Fold key={part.number} branch={part} common={common} />
        ))}
      </ol>
    </>
  );
}

function Fold({ branch, common }: { branch: Branch; common: Common }) {
  const [open, setOpen] = useState(() => common.unfolds(branch));
  const item = useRef<HTMLLIElement>(null);
  const { way, ways, number, supposition } = branch;
  const isChosen = way === common.chosen;
  // A widget must not move the page around it.
  useEffect(() => {
    if (isChosen && item.current?.closest(".panel")) item.current.scrollIntoView({ block: "nearest" });
  }, [isChosen, way !== null && Boolean(common.pictures[way])]);
  const toggle = (event: Event) => {
    event.preventDefault();
    setOpen(!open);
    // A case that splits opens on its first picture.
    if (!open && ways.length > 0) common.choose(ways[0]);
    if (open && ways.some((it) => it === common.chosen)) common.choose(undefined);
  };
  return (
    <li ref={item} aria-current={isChosen}>
      <details open={open}>
        {/* biome-ignore lint/a11y/noStaticElementInteractions: a summary is a button */}
        <summary onClick={toggle}>
          <strong>Case {number}.</strong> <Prose text={supposition ?? ""} />
        </summary>
        {open && <Body branch={branch} common={common} />}
      </details>
    </li>
  );
}

/** The cases that split no further, each with those above it. */
const pathsIn = (branch: Branch): Branch[][] =>
  branch.parts.length === 0 ? [[branch]] : branch.parts.flatMap(pathsIn).map((path) => [branch, ...path]);

/** Of the first few cases, the one that is most like a hand-over: a short cycle through several statements. */
function samplePath(paths: Branch[][]): Branch[] | undefined {
  const oddness = (path: Branch[]) => {
    const sentences = path.at(-1)?.conflict ?? [];
    const lines = new Set(sentences.flatMap(citedLines));
    return sentences.length + 3 * Math.max(0, STATEMENTS_OF_A_HAND_OVER - lines.size);
  };
  const drawn = paths.filter((path) => path.at(-1)?.way !== null).slice(0, MOST_SAMPLED);
  return drawn.sort((a, b) => oddness(a) - oddness(b))[0];
}

function tally(paths: Branch[][]): string {
  const mirrored = paths.filter((path) => path.at(-1)?.way === null).length;
  if (paths.length < 2) return "";
  const mirrors = mirrored === 1 ? "is a mirror image" : "are mirror images";
  return `, in ${count(paths.length, "case")}${mirrored > 0 ? `, of which ${mirrored} ${mirrors}` : ""}`;
}

interface ArgumentProps extends Omit<Common, "unfolds"> {
  title: string;
  whyNot: WhyNot;
  first: number;
  /** With this, a tree that is too deep for a first look shows only one case. */
  showWhole?(): void;
}

function Argument(props: ArgumentProps) {
  const { title, whyNot, first, chosen, showWhole } = props;
  const root = useMemo(() => treeOf(whyNot.tree, first), [whyNot, first]);
  const unfolds = ({ ways }: Branch) =>
    chosen === undefined ? whyNot.cases <= MOST_UNFOLDED || ways.includes(0) : ways.includes(chosen);
  const paths = root ? pathsIn(root) : [];
  const isDeep = paths.some((path) => path.length > 2);
  const path = showWhole && chosen === undefined && isDeep ? samplePath(paths) : undefined;
  const leaf = path?.at(-1);
  const leadingThere = path?.flatMap(({ supposition, steps }) => [
    ...(supposition ? [joined("Suppose: ", supposition)] : []),
    ...steps,
  ]);
  const sample = leaf && leadingThere && { ...leaf, steps: leadingThere };
  return (
    <section class="reason" aria-label={title}>
      <p class="summary">
        <Prose text={completed(whyNot.summary)} />
      </p>
      <p class="muted standing">
        {whyNot.checked ? (
          <>
            {title}
            {tally(paths)}. litflow's <Term of="checker" /> has accepted this argument.
          </>
        ) : (
          "The checker has not seen an argument, so this is the word of the search."
        )}
      </p>
      {sample && (
        <p>
          This is case {sample.number}.{" "}
          <button type="button" class="link" onClick={showWhole}>
            See the whole argument
          </button>
        </p>
      )}
      {root && (
        <Body
          key={whyNot.tree.map((it) => plainText(it.supposition ?? "")).join()}
          branch={sample ?? root}
          common={{ ...props, unfolds }}
        />
      )}
    </section>
  );
}

/** The reason why the goal is unreachable, and the one why no `assert` fails. */
export function reasonsOf({ analysis, session }: Pick<ViewProps, "analysis" | "session">) {
  const { proving, verifying, quantifier } = analysis;
  const way = quantifier === "forall" && session.outcome === undefined ? "any other way" : "that way";
  const ofAsserts = session.outcome === undefined ? verifying.whyNoFailure : null;
  return [
    { title: `Why it cannot end ${way}`, whyNot: proving?.whyNot, first: 0 },
    { title: "Why no assertion fails", whyNot: ofAsserts, first: proving?.whyNot?.groups.length ?? 0 },
  ].flatMap(({ whyNot, ...rest }) => (whyNot ? [{ whyNot, ...rest }] : []));
}

export function Reasons(props: ViewProps) {
  const { engine, source, session, analysis, update } = props;
  const request = source && { ...source, options: { ...source.options, way: session.way } };
  const drawn = useAnswer(engine, "cases", analysis.provisional ? undefined : request);
  // Pictures stay while the next ones are drawn, but only beside the sentences that they belong to.
  const told = JSON.stringify([analysis.proving?.whyNot?.tree, analysis.verifying.whyNoFailure?.tree]);
  const kept = useRef({ told, pictures: drawn.current ?? [] });
  if (drawn.current) kept.current = { told, pictures: drawn.current };
  const pictures = kept.current.told === told ? kept.current.pictures : [];
  return (
    <>
      {reasonsOf(props).map((reason) => (
        <Argument
          key={reason.title}
          {...reason}
          pictures={pictures}
          chosen={session.way}
          choose={(way) => update({ way })}
          showWhole={session.view === "why" ? undefined : () => update({ view: "why" })}
        />
      ))}
      <Activity answer={drawn} />
      <GraphKey graphs={pictures} marked="on the cycle: it would come before itself" />
    </>
  );
}
