// The engine's sentences, with their events and operators set as code.

import { sentence } from "../words.js";

const EVENT = /\b(?:(?:rd|ff|tst)_\d+|bar)\((?:[^()]|\([^()]*\))*\)|\bfnc_\d+|\bini\b/;
const OPERATOR = /(?:-\{[^}]*\})?->>|-\{[^}]*\}-|\/\\|\\\//;
const EQUATION = /[\w:[\]]{1,40}=-?\w+;?/;
const CODE = new RegExp(`(${[/`[^`]+`/, EVENT, OPERATOR, EQUATION].map((it) => it.source).join("|")})`);

/** Sets a message's events, operators and parts in backquotes as code. */
export function Prose({ text }: { text: string }) {
  const parts = text.split(CODE);
  return (
    <>
      {parts.map((part, index) =>
        index % 2 ? (
          <code key={index} class="term">
            {part.replaceAll("`", "")}
          </code>
        ) : (
          part
        ),
      )}
    </>
  );
}

export function Sentences({ of }: { of: string[] }) {
  return (
    <>
      {of.map((text) => (
        <p key={text}>
          <Prose text={sentence(text)} />
        </p>
      ))}
    </>
  );
}
