// The key below a picture: the signs that it uses, each with its gist from the glossary.

import { useContext } from "preact/hooks";
import type { Origin, Picture } from "../generated/types.js";
import { GLOSSARY, Term, type TermName } from "./glossary.js";
import { Trimming } from "./props.js";

export function Key({ terms, marked, pale }: { terms: TermName[]; marked?: string | false; pale?: string | false }) {
  if (useContext(Trimming).compact || terms.length === 0) return null;
  return (
    <ul class="key" aria-label="Key">
      {terms.map((term) => (
        <li key={term}>
          <Term of={term}>
            <code>{term}</code>
          </Term>{" "}
          {GLOSSARY[term][0]}
        </li>
      ))}
      {marked && (
        <li>
          <span class="swatch" /> {marked}
        </li>
      )}
      {pale && <li>pale: {pale}</li>}
    </ul>
  );
}

export const hasMark = (picture: Picture | null | undefined) => picture?.svg.includes("lf-faulty") ?? false;

/** What a marked event means. */
export const MARKS: Record<Origin, string> = {
  found: "out of order",
  defect: "out of order, or where it goes wrong",
  attempt: "where it fails",
  written: "where it fails",
};

const NOTATION: [TermName, RegExp][] = [
  ["ini", /\bini\b/],
  ["ff", /\bff_/],
  ["rd", /\brd_/],
  ["bar", /\bbar\(/],
  ["fnc", /\bfnc_/],
  ["tst", /\btst_/],
  ["asm", /\basm /],
  ["->>", /->>| flows to /],
  ["{x}", /-\{|no write to /],
];

/** The signs of event structures that occur in an outline's text, or in the description of a picture. */
export const notationIn = (text: string) => NOTATION.filter(([, sign]) => sign.test(text)).map(([term]) => term);

const GRAPH_TERMS: TermName[] = ["R", "W", "RW", "po", "rf", "co", "fr", "addr", "data", "ctrl", "reordered"];

/** For the signs that these execution graphs use. */
export function GraphKey({ graphs, marked }: { graphs: (Picture | null)[]; marked: string }) {
  const isUsed = (term: string) => graphs.some((it) => it?.svg.match(`(>|, )${term}[ ,<]`));
  const pale = graphs.some((it) => it?.svg.includes("lf-dimmed")) && "no part in the reordering";
  return <Key terms={GRAPH_TERMS.filter(isUsed)} marked={graphs.some(hasMark) && marked} pale={pale} />;
}
