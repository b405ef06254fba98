// Tells the tokens of C and C++ apart.

import type { StringStream } from "@codemirror/language";

const KEYWORD =
  /^(if|else|while|do|for|switch|case|default|break|continue|goto|return|assert|struct|class|enum|typedef|using|static|const|volatile|auto|void|bool|char|short|int|long|unsigned|new|_Atomic|atomic_(u?int|u?long|bool|flag|t)|u?int(\d+|ptr)_t|exists|forall|locations|filter|P\d+)$/;
const OPERATION =
  /^((__)?(atomic|sync)_\w+|smp_\w+|rcu_\w+|spin_\w+|(READ|WRITE)_ONCE|(try_)?(cmp)?xchg\w*|load|store|exchange|fetch_\w+|compare_exchange_\w+|test_and_set)$/;
const ORDER = /^(memory_order\w*|__ATOMIC_\w+)$/;

/** A line that only C starts a text with: herd7's header, a directive, a comment of its own, or a declaration. */
export const START_OF_C =
  /^(C\s+\S|#\s*(include|define|pragma|if)|\/\*|(std::|(static|extern|volatile|typedef|struct|class|enum|using|void|bool|char|int|long|unsigned|_Atomic|atomic_\w+|\w+_t)\b(?!\s*:=)))/;

export function cToken(stream: StringStream, state: { closer?: string }): string | null {
  // In a herd7 test, `(*` opens a comment, unless it is `(*p`.
  state.closer ??= stream.match("/*") ? "*/" : stream.match(/^\(\*(?=[\s*]|$)/) ? "*)" : undefined;
  if (state.closer) {
    if (stream.skipTo(state.closer) && stream.match(state.closer)) state.closer = undefined;
    else stream.skipToEnd();
    return "comment";
  }
  if (stream.match(/^(\/\/.*|"[^"]*"?)/)) return "comment";
  if (stream.match(/^#\s*\w+(\s*<.*>)?/) || (stream.sol() && stream.match(/^C\s+[^\s=].*/))) return "keyword";
  if (stream.match(/^\d\w*/)) return "number";
  if (!stream.match(/^[\p{L}_][\p{L}\p{N}_]*/u)) {
    stream.next();
    return null;
  }
  const word = stream.current();
  return KEYWORD.test(word) ? "keyword" : ORDER.test(word) ? "labelName" : OPERATION.test(word) ? "typeName" : null;
}
