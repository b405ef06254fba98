// Inputs at and past the limits of the readers of C and of listings, and of the commands that search more than once.

import { each, fill, TOKENS, thread, threads } from "./texts.mjs";

/** @import { Input } from "./texts.mjs" */

/** @type {(body: string, before?: string) => string} */
const c = (body, before = "") =>
  `#include <stdatomic.h>\natomic_int x; int y;\n${before}\nvoid f(void) {\n${body}\n}\n`;
/** @type {(code: string) => string} */
const listing = (code) => `AArch64 T\n{}\nP0:\n${code}\nret\n.comm x,4,4\nlocations [x]`;

/** @type {Record<string, Input>} */
export const READERS = {
  "C: tokens": { text: () => c(fill(";")), refusal: "words and symbols" },
  "C: nested blocks": { text: () => c(fill("{", TOKENS)), refusal: "nesting" },
  "C: nested parentheses": { text: () => c(`y = ${fill("(", TOKENS)}`), refusal: "nesting" },
  "C: operands": { text: () => c(`y = ${fill("y+", TOKENS)}1;`), refusal: "nesting" },
  "C: statements": { text: () => c(fill("y=1;", TOKENS)), refusal: "statements" },
  "C: threads": {
    text: () =>
      c(
        "",
        each(65, (n) => `void t${n}(void) { y = 1; }`),
      ),
    refusal: "threads",
  },
  "C: macros that double": {
    text: () => c("M40", `#define M0 y = 1;\n${each(40, (n) => `#define M${n + 1} M${n} M${n}`)}`),
    refusal: "macros are expanded",
  },
  "C: calls that double": {
    text: () => c("g40();", `void g0(void) {}\n${each(40, (n) => `void g${n + 1}(void) { g${n}(); g${n}(); }`)}`),
    refusal: "steps of compiling",
  },
  "C: a huge array": { text: () => c("a[y] = 1;", "int a[2000000000];"), refusal: "far too large" },
  "C: structures that double": {
    text: () =>
      c("", `struct s0 { int a; };\n${each(60, (n) => `struct s${n + 1} { struct s${n} a, b; };`)} struct s60 s;`),
    refusal: "the type of the member",
  },
  "C: comments": { text: () => c(fill("/**/")) },
  "C: most stores": { text: () => c(each(1990, (n) => `y = ${n};`)) },
  "C: most places to fix": {
    text: () =>
      `${c(`${each(900, (n) => `z${n} = 1;`)} y = 1;`, `int ${each(900, (n) => `z${n}`, ",")};`)} void g(void) { if (y) assert(z0); }`,
  },
  "C: a long count": { text: () => c("for (int i = 0; i < 2000000000; i++) y = i;") },
  "listing: instructions": { text: () => listing(fill("nop\n")), refusal: "statements" },
  "listing: directives": { text: () => listing(fill(".p2align 2\n")) },
  "listing: jumps": { text: () => listing(each(3000, (n) => `.L${n}:\ncbnz w0, .L${n >> 1}`)) },
  "a huge range of threads": { text: () => "thread 1..2000000000 { skip }", refusal: "threads" },
  "a huge array": { text: () => `init { a[2000000000] } ${thread("store a[0] 1")}`, refusal: "4000 names" },
  "most waiting threads": {
    text: () => `model armv8\n${threads(64, (t) => `w: a := swap.acq l ${t + 1}; if a goto w; store.rel l 0`)}`,
  },
  "most assertions that hold": {
    text: () => thread(each(1900, () => "a := load x; assert a < 2")) + thread("store x 1", 2),
  },
  "most fences to trim": {
    text: () =>
      `model armv8\n${threads(2, (t) => each(450, (n) => `store x${t}_${n} 1; dmb; a${t} := load x${1 - t}_${n}; dmb`))} exists (a0 = 0 /\\ a1 = 0)`,
  },
};
