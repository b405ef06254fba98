// Colours for `.litflow`, `.litmus` and C. The core does the parsing; this only tells tokens apart.

import { HighlightStyle, StreamLanguage, type StringStream, syntaxHighlighting } from "@codemirror/language";
import { tags } from "@lezer/highlight";
import { cToken, START_OF_C } from "./c.js";

const STRUCTURE = /^(thread|model|init|exists|forall|locations|filter|if|then|else|do|while|goto|assert|me|P\d+)$/;
const OPERATION = /^(skip|load|store|dmb|isb|asm|fence|swap|cas|pick|fetch_\w+)(\.|$)/;
const EVENT = /^(ini|bar|(rd|ff|fnc|tst)_?[\d₀-₉]+)$/;
const ARCHITECTURE = /^(RISCV|AArch64|X86_64|X86)\b.*/i;

interface State {
  litmus?: boolean;
  /** Known from the first line that is no `//` comment. */
  c?: boolean;
  /** What ends the open comment of C. */
  closer?: string;
  /** How deep in `(* … *)`. */
  comments: number;
  /** In a `.litmus` table, the next word is a mnemonic. */
  cellStart: boolean;
}

function litmusToken(stream: StringStream, state: State): string | null | undefined {
  if (state.comments > 0 || stream.match("(*", false)) {
    if (stream.match("(*")) state.comments++;
    else if (stream.match("*)")) state.comments--;
    else stream.next();
    return "comment";
  }
  if (stream.match(/^"[^"]*"?/)) return "comment";
  const startsCell = state.cellStart;
  state.cellStart = stream.peek() === "|";
  if (stream.match(/^(P\d+|exists|forall|locations|filter)\b/)) return "keyword";
  return startsCell && stream.match(/^[a-z][\w.]*(?=[\s|;]|$)(?!\s*=)/i) ? "typeName" : undefined;
}

function token(stream: StringStream, state: State): string | null {
  if (stream.sol()) state.cellStart = true;
  if (stream.eatSpace()) return null;
  if (!stream.match("//", false)) state.c ??= Boolean(stream.match(START_OF_C, false));
  if (state.c) return cToken(stream, state);
  state.litmus ??= Boolean(stream.match(ARCHITECTURE, false) || stream.match("(*", false));
  if (state.litmus && state.comments === 0 && stream.match(ARCHITECTURE)) return "keyword";
  const special = state.litmus ? litmusToken(stream, state) : undefined;
  if (special !== undefined) return special;
  if (stream.match(/^\/\/.*/)) return "comment";
  if (stream.match(/^name\s(?!\s*:=).*/)) return "keyword";
  if (stream.match(/^-\{[^}]*\}-(>>)?/)) return "string";
  // Between two numbers, the dots are a range of threads.
  if (stream.match(/^\d+\.\.\d+/)) return "number";
  if (stream.match(/^(->>|↠|\.\.|\[\s*\?\s*\])/)) return "labelName";
  if (stream.match(/^(0x[\da-f]+|\d+)/i)) return "number";
  if (!stream.match(/^[\p{L}_][\p{L}\p{N}_']*(\.\w+)*/u)) {
    stream.next();
    return null;
  }
  const word = stream.current();
  if (STRUCTURE.test(word)) return "keyword";
  if (OPERATION.test(word)) return "typeName";
  return EVENT.test(word) ? "labelName" : null;
}

export const language = [
  StreamLanguage.define<State>({
    startState: () => ({ comments: 0, cellStart: true }),
    token,
    languageData: { commentTokens: { line: "//" } },
  }),
  syntaxHighlighting(
    HighlightStyle.define([
      { tag: tags.comment, color: "var(--lf-muted)", fontStyle: "italic" },
      { tag: tags.keyword, fontWeight: "700" },
      { tag: tags.typeName, color: "var(--keyword)" },
      { tag: tags.labelName, color: "var(--accent)", whiteSpace: "pre" },
      { tag: tags.string, color: "var(--bad)", whiteSpace: "pre" },
      { tag: tags.number, color: "var(--good)" },
    ]),
  ),
];
