// The engine's sentences, with their events and operators set as code.

import { sentence } from "../words.js";

const EVENT = /\b(?:(?:rd|ff|tst)_\d+|bar)\((?:[^()]|\([^()]*\))*\)|\bfnc_\d+|\bini\b/;
const OPERATOR = /(?:-\{[^}]*\})?->>|-\{[^}]*\}-|\/\\|\\\//;
const EQUATION = /[\w:[\]]{1,40}=-?\w+;?/;
const LINE = /\(line \d+\)/;
/** A full stop or a comma stays on the line of the code before it. */
const UNBROKEN = new RegExp(
  `(${[/`[^`]+`/, EVENT, OPERATOR, EQUATION, LINE].map((it) => it.source).join("|")})([.,:]?)`,
);

/** Sets a message's events, operators and parts in backquotes as code. */
export function Prose({ text }: { text: string }) {
  const parts = text.split(UNBROKEN);
  return (
    <>
      {parts.map((part, index) =>
        index % 3 === 1 ? (
          <span key={index} class="term">
            {part.startsWith("(line") ? part : <code>{part.replaceAll("`", "")}</code>}
            {parts[index + 1]}
          </span>
        ) : (
          index % 3 === 0 && part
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
