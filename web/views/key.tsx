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

/** What a marked event means. */
export const MARKS: Record<Origin, string> = {
  found: "out of order",
  defect: "out of order, or where it goes wrong",
  attempt: "where it fails",
  written: "where it fails",
};

const NOTATION: TermName[] = ["ini", "ff", "rd", "bar", "fnc", "tst", "asm", "->>", "{x}"];

/** Those of the signs that belong to event structures, in the key's order. */
export const notationIn = (signs: string[]) => NOTATION.filter((term) => signs.includes(term));

const GRAPH_TERMS: TermName[] = [
  "R",
  "W",
  "RW",
  "po",
  "sw",
  "rf",
  "co",
  "fr",
  "race",
  "addr",
  "data",
  "ctrl",
  "reordered",
];

/** For the signs that these execution graphs use. */
export function GraphKey({ graphs, marked }: { graphs: (Picture | null)[]; marked: string }) {
  const terms = GRAPH_TERMS.filter((term) => graphs.some((it) => it?.signs.includes(term)));
  const pale = graphs.some((it) => it?.hasPale) && "no part in the reordering";
  return <Key terms={terms} marked={graphs.some((it) => it?.hasMarked) && marked} pale={pale} />;
}
