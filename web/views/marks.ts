// The places in the text that a language's verdict is about.

import type { Anchor, Mark, Overview } from "../generated/types.js";

export const handoverKey = (index: number) => `handover-${index}`;

/** A chosen outcome has an execution of its own, to which the defect's marks do not belong. */
export function marksOf(analysis: Overview | undefined): Mark[] {
  return analysis?.witness ? [] : (analysis?.verifying.byLanguage?.marks ?? []);
}

/** Those of the execution, and the places of each handover. */
export function anchorsOf(analysis: Overview | undefined): Anchor[] {
  if (!analysis) return [];
  // Several objects are often handed over at one place, and pointing at it lights up all of them.
  const ends = new Map<string, Anchor>();
  const handovers = analysis.witness ? [] : (analysis.verifying.byLanguage?.handovers ?? []);
  for (const [index, { places }] of handovers.entries()) {
    for (const place of places) {
      const id = `${place.from} ${place.to}`;
      ends.set(id, { place, keys: [...(ends.get(id)?.keys ?? []), handoverKey(index)] });
    }
  }
  return [...analysis.anchors, ...ends.values()];
}
