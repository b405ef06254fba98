// A text's name, found without the engine, for lists of drafts and for file names.

import { abridged } from "../words.js";

export function titleOf(text: string): string {
  const header =
    text.match(/^\/\/ ([\w-]+\.(?:c|cpp)):/) ??
    text.match(/^\s*C[^\S\n]+(\S.*)/) ??
    text.match(/^[^\S\n]*(?:name|RISCV|AArch64|X86|X86_64)[^\S\n]+(\S.*)/im);
  return abridged(header?.[1]?.trim() ?? "Untitled");
}
