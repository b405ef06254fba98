// A sentence, with its code and its terms set as code.

import type { Sentence } from "../generated/types.js";
import { completed, type Piece, piecesOf, plainText } from "../sentence.js";

const isSetApart = (piece?: Piece) => piece?.kind === "code" || piece?.kind === "term" || piece?.kind === "place";

/** A full stop or a comma stays on the line of the code before it. */
const leadingMark = (piece?: Piece) => (piece?.kind === "words" && /^[.,:]/.test(piece.text) ? piece.text[0] : "");

export function Prose({ text }: { text: Sentence }) {
  const pieces = piecesOf(text);
  return (
    <>
      {pieces.map((piece, index) =>
        isSetApart(piece) ? (
          <span key={index} class="term">
            {piece.kind === "place" ? piece.text : <code>{piece.text}</code>}
            {leadingMark(pieces[index + 1])}
          </span>
        ) : (
          piece.text.slice(isSetApart(pieces[index - 1]) && leadingMark(piece) ? 1 : 0)
        ),
      )}
    </>
  );
}

export function Sentences({ of }: { of: Sentence[] }) {
  return (
    <>
      {of.map((text) => (
        <p key={plainText(text)}>
          <Prose text={completed(text)} />
        </p>
      ))}
    </>
  );
}
