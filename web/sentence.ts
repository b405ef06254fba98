// The engine's sentences come as typed parts. The page's own are strings, in which backquotes mark code.

import type { Part, Sentence } from "./generated/types.js";
import { abridged, capitalised, hasStop } from "./words.js";

/** A part that is shown as it is. */
export type Piece = Exclude<Part, { kind: "spoiler" }>;

function partsOf(text: Sentence): Part[] {
  if (typeof text !== "string") return text;
  const parts = text.split(/`([^`]+)`/).map((it, index): Piece => ({ kind: index % 2 ? "code" : "words", text: it }));
  return parts.filter((part) => part.text !== "");
}

/** With each spoiler told. */
export function piecesOf(text: Sentence): Piece[] {
  return partsOf(text).flatMap((part) => (part.kind === "spoiler" ? piecesOf(part.parts) : [part]));
}

export function withoutSpoilers(text: Sentence): Part[] {
  return partsOf(text).flatMap((part) => (part.kind === "spoiler" ? part.instead : [part]));
}

export function without(kind: "heading" | "judgement", text: Sentence): Part[] {
  return partsOf(text).filter((part) => part.kind !== kind);
}

export function joined(...texts: Sentence[]): Part[] {
  return texts.flatMap(partsOf);
}

/** As the command line has it. */
export function plainText(text: Sentence): string {
  if (typeof text === "string") return text;
  return piecesOf(text)
    .map((piece) => (piece.kind === "code" ? `\`${piece.text}\`` : piece.text))
    .join("");
}

export function citedLines(text: Sentence): number[] {
  return piecesOf(text).flatMap((piece) => (piece.kind === "place" ? [piece.line] : []));
}

/** With its capital and its full stop. Code and terms keep their case. */
export function completed(text: Sentence): Piece[] {
  const pieces = piecesOf(text);
  const [first] = pieces;
  if (first?.kind === "words" || first?.kind === "place") pieces[0] = { ...first, text: capitalised(first.text) };
  const last = pieces.at(-1);
  if (last?.kind === "code" || last?.kind === "term" || !hasStop(last?.text ?? ".")) {
    pieces.push({ kind: "words", text: "." });
  }
  return pieces;
}

/** A generated test may spell its claim out state by state. */
export function withShortTerms(text: Sentence): Piece[] {
  return piecesOf(text).map((piece) => ({ ...piece, text: abridged(piece.text) }));
}
