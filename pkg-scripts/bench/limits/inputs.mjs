// Inputs at and past each limit of docs/language.md, and inputs that make one phase as costly as the limits allow.

import { READERS } from "./readers.mjs";
import { each, FILE_BYTES, fill, TOKENS, thread, threads } from "./texts.mjs";

/** @import { Input } from "./texts.mjs" */

/** @type {(stem: string, index: number) => string} */
const longName = (stem, index) => `${stem.repeat(250)}${String(index).padStart(5, "0")}`;
/** @type {(operand: string, count?: number) => string} */
const sum = (operand, count = 990) => each(count, () => operand, "+");
/** @type {(rows: string, ending?: string, init?: string) => string} */
const litmus = (rows, ending = "", init = "0:x6=x;") => `RISCV T\n{ ${init} }\nP0;\n${rows}\n${ending}`;

/**
 * Store buffering round a ring, which has 2ⁿ states.
 * @param {number} size
 * @param {(index: number) => string} [register]
 */
const ring = (size, register = (index) => `a${index}`) =>
  threads(size, (index) => `store x${index} 1; ${register(index)} := load x${(index + 1) % size}`);

/** @param {number} size */
const hugeCondition = (size) => each(16_000, (n) => `(a${n % size} = ${n + 2} /\\ a0 = 0)`, " \\/ ");

/** @type {(count: number) => string} */
const race = (count) => threads(count, (index) => each(4, (n) => `a := load x; store x a * ${index + 2} + ${n}`));

/** @type {(count: number) => string} */
const stores = (count) => each(count, (n) => `store x${n} 1`);

/** @type {(count: number, label?: (index: number) => string) => string} */
const chain = (count, label = (n) => `ff_1(x,${n})`) => each(count, (n) => `e${n}: ${label(n)}`, " ->> ");

/** @type {Record<string, Input>} */
const PAST_A_LIMIT = {
  "file size": { text: () => " ".repeat(FILE_BYTES + 1), refusal: "4 MiB" },
  tokens: { text: () => thread(fill(";")), refusal: "words and symbols" },
  "nested blocks": { text: () => thread(fill("{")), refusal: "nested" },
  "nested parentheses": { text: () => thread(`a := ${fill("(")}`), refusal: "nested" },
  "nested negations": { text: () => `${thread("a := 1")} exists ${fill("~")}a`, refusal: "nested" },
  "else if": { text: () => thread(`${fill("if a {} else ")}{}`), refusal: "nested" },
  operands: { text: () => thread(`a := ${fill("1+")}1`), refusal: "too long" },
  "operands of a claim": { text: () => `${thread("a := 1")} exists ${fill("a/\\")}a`, refusal: "too long" },
  threads: { text: () => threads(65, () => ""), refusal: "threads" },
  "threads, to the file's end": { text: () => fill("thread 1{}"), refusal: "thread" },
  statements: { text: () => thread("dmb;".repeat(10_001)), refusal: "statements" },
  "statements, to the file's end": { text: () => thread(fill("a:=a;")), refusal: "statements" },
  alternatives: { text: () => thread(`${fill("{}+")}{}`), refusal: "statements" },
  names: { text: () => thread(each(4001, (n) => `r${n} := 1`)), refusal: "names" },
  "initial values": { text: () => `init { ${each(450_000, (n) => `x${n}`, ";")} } ${thread("")}`, refusal: "names" },
  "bytes in a name": { text: () => thread(`store ${fill("x")} 1`), refusal: "longer than" },
  "bytes in an event's name": { text: () => thread(`[ ${fill("e")}: ini ]`), refusal: "longer than" },
  "names in a list": { text: () => `${thread("a := 1")} locations [${fill("a;")}]`, refusal: "names" },
  assertions: { text: () => thread(fill("[?]")), refusal: "assertions" },
  "events in an assertion": { text: () => thread(`[ ${chain(2001)} ] store x 1`), refusal: "events" },
  "flows in an assertion": { text: () => thread(`[ ${fill("ini->>", 200_000)}ini ]`), refusal: "flows" },
  "a chain of pointers": {
    text: () =>
      `model armv8\n${thread(`L:\n${each(1900, (n) => `r${n} := r${n + 1}`)}\nr1900 := &x\n${each(5000, () => "if 0 goto L")}`)}`,
    refusal: "addresses",
  },
  "pointers everywhere": {
    text: () =>
      `model armv8\ninit { ${each(1900, (n) => `x${n} = &x${n + 1}`, ";")} } ${thread(`p := &x0\nL:\n${each(4000, () => "p := load [p]; store [p] p")}\nif 0 goto L`)}`,
    refusal: "addresses",
  },
  "bad characters": { text: () => fill("$"), refusal: "unexpected character" },
  "unknown labels": { text: () => thread(each(9000, (n) => (n % 2 ? `goto M${n}` : `L${n}:`))), refusal: "no label" },
  "an error on a very long line": { text: () => `${fill("    ;", 4e6)}?`, refusal: "expected" },
  "litmus: rows": { text: () => litmus(fill("nop;")), refusal: "statements" },
  "litmus: threads": { text: () => `RISCV T {} ${each(65, (n) => `P${n}`, "|")};`, refusal: "threads" },
  "litmus: nesting": { text: () => litmus("nop;", `exists ${fill("(")}`), refusal: "nesting" },
  "litmus: claim": { text: () => litmus("nop;", `exists ${fill("x=1/\\")}x=1`), refusal: "condition" },
  "litmus: comments": { text: () => litmus(fill("(*")), refusal: "never closed" },
  "events in an execution": { text: () => thread(stores(2001)), limit: "events" },
  "final states": { text: () => ring(24), limit: "states" },
  "loop passes": { text: () => thread("{ skip }*"), unroll: 2 ** 32 - 1 },
  time: { text: () => `${race(12)} exists (x = -1)`, limit: "time" },
};

/** @type {Record<string, Input>} */
const LARGE_TEXTS = {
  "blank lines": { text: () => thread(fill("\n")) },
  comments: { text: () => thread(fill("//\n")) },
  semicolons: { text: () => thread(fill(";", TOKENS)) },
  "most holes": { text: () => thread("[?]".repeat(20_000)) },
  "most assertions": { text: () => thread("[ini]".repeat(20_000)) },
  "most assertions, in a loop": { text: () => thread(`{ skip ${"[ini]".repeat(20_000)} }*`) },
  "a large assertion, repeated": { text: () => thread(`[ ${chain(1999)} ] ${"[..]".repeat(19_000)} store x 1`) },
  "mentions in assertions": {
    text: () => thread(`store x 1 [ ${chain(1999)} ] ${`[..${",e1998".repeat(19_000)}]`.repeat(24)}`),
  },
  "a long title": { text: () => `name ${fill("n")}\n${thread("store x 1")}` },
  "a long list of locations": { text: () => `${thread(stores(1999))} locations [${"x1998;".repeat(4000)}]` },
  "long expressions": { text: () => thread(fill(`a:=${sum("a")}\n`, TOKENS)) },
  "long expressions, on every thread": { text: () => threads(64, () => fill(`asm 1+${sum("a")}\n`, TOKENS / 64)) },
  "long expressions, in loops": {
    text: () => threads(64, () => `while i < 30 { i := i + 1; a := ${sum("a")} } [?]`),
    unroll: 30,
  },
  "a long expression in a loop": {
    text: () => thread(`while i < 600 { i := i + 1; a := ${sum(longName("r", 0))} }`),
    unroll: 1000,
  },
  "a long test before many stores": { text: () => thread(`asm 1+${sum(longName("r", 0), 200)}\n${stores(1500)}`) },
  "long names in the claim": {
    text: () =>
      `${thread(each(3999, (n) => `${longName("r", n)} := 1`))} exists ${each(11_000, () => longName("r", 3998), "/\\")}`,
  },
  "long names in many states": { text: () => ring(18, (index) => longName("r", index)) },
  "long addresses in many states": {
    text: () =>
      `model armv8\n${ring(15)}${thread(
        each(60, (n) => `p${n} := &${longName("x", n)}`),
        99,
      )}`,
  },
  "litmus: header": { text: () => `RISCV T\n${fill('"(*\n')}{} P0; nop;` },
  "litmus: empty rows": { text: () => litmus(fill(";")) },
};

/** @type {Record<string, Input>} */
const COSTLY_PHASES = {
  "deepest nesting": { text: () => thread(`${"if 1 {".repeat(97)} a := ${sum("1")} ${"}".repeat(97)}`) },
  "nested loops": { text: () => thread(`${"{".repeat(90)} store x 1 ${"}*".repeat(90)}`) },
  "many choices": { text: () => thread(each(1900, (n) => `{ a := ${n} } + { b := ${n} }`)) },
  "many alternatives": { text: () => thread(each(4900, (n) => `{ a := ${n} }`, " + ")) },
  "many alternatives, on a very long line": {
    text: () => `thread 1 { ${each(4900, (n) => `{ a := ${n} }`, " + ")} } // ${"-".repeat(3_000_000)}`,
  },
  "many loops": { text: () => thread(each(4900, () => "{ a := 1 }*")) },
  "many jumps": {
    text: () => thread(`${each(3000, (n) => `r${n} := 1`)}\n${each(3000, (n) => `L${n}: if 0 goto L${n}`)}`),
  },
  "many registers, on every thread": { text: () => threads(64, () => each(62, (n) => `r${n} := load x`)) },
  "many locations, on every thread": {
    text: () => `init { ${each(3800, (n) => `y${n}`, ";")} } ${ring(64)}`,
  },
  "a huge claim over many states": { text: () => `${ring(16)} exists ${hugeCondition(16)}` },
  "a huge filter": { text: () => `${ring(16)} filter ~(${hugeCondition(16)})` },
  "most stores to one location": { text: () => thread(each(1990, (n) => `store x ${n}`)) },
  "most unordered stores": { text: () => thread(stores(1990)) },
  "most loads": { text: () => thread(each(1990, () => "a := load x")) + thread("store x 1", 2) },
  "most loads, on ARMv8": {
    text: () =>
      `model armv8\n${thread(each(990, (n) => `a${n} := load x`))}${thread(
        each(990, (n) => `store x ${n}`),
        2,
      )}`,
  },
  "most reads to pair": {
    text: () =>
      `${thread(each(600, (n) => `store x ${n + 1}`))}${thread(`skip [ini] ${each(600, (n) => `a := load x [.., rd_1(x,${n + 1}) ->> b${n}: bar(a,x)${n ? `, b${n - 1} ->> rd_1(x,${n + 1})` : ""}]`)}`, 2)}`,
  },
  "most reads to explain": {
    text: () =>
      `${thread(each(400, (n) => `store x${n} 1`))}${thread(
        each(400, (n) => `a := load x${n}; asm a`),
        2,
      )} exists (x0 = 2)`,
  },
  "most locations in the claim": {
    text: () =>
      `init { ${each(2000, (n) => `y${n}`, ";")} } ${thread(stores(1900))} exists ${each(1900, (n) => `x${n} = 1 /\\ y${n} = 0`, " /\\ ")}`,
  },
  "most tests, then most stores": { text: () => thread(`${"asm 1\n".repeat(990)}${stores(990)} [?]`) },
  "most restrictions": { text: () => thread(`${stores(600)}\ndmb\n${each(600, (n) => `a${n} := load y${n}`)} [?]`) },
  "most updates": { text: () => `model riscv\n${threads(64, () => each(15, () => "_ := fetch_add x 1"))}` },
  "a long reason": {
    text: () =>
      `${thread(each(300, (n) => `store x ${n + 1}`))}${thread(
        each(300, (n) => `store x ${n + 301}`),
        2,
      )} exists (x = 1)`,
  },
  "a long cycle of reasons": {
    text: () =>
      `${threads(64, (t) => `${each(12, (n) => `store x${t} ${n + 1}`)}; dmb; a${t} := load x${(t + 1) % 64}`)} exists (${each(64, (t) => `a${t} = 0`, " /\\ ")})`,
  },
  "a long wrong assertion": { text: () => thread(`${each(1990, (n) => `store x ${n + 1}`)} [ ${chain(1990)} ]`) },
  "a long cyclic assertion": { text: () => thread(`${each(1990, (n) => `store x ${n}`)} [ ${chain(1990)} ->> e0 ]`) },
  "a long wrong postcondition": { text: () => `${thread(stores(1990))} [ ${chain(1990, (n) => `ff_1(x${n},1)`)} ]` },
  "equal events": {
    text: () => thread(`${"asm 1\n".repeat(1990)} [ ${each(1990, (n) => `e${n}: tst_1(1)`, ",")}, e0 ->> e1 ]`),
  },
  "holes to fill": {
    text: () =>
      `${thread(each(40, () => "a := load x"))}${thread(
        each(40, () => "store x 1"),
        2,
      )} [ ${chain(40, () => "ff_2(x,1)")} ]`,
  },
};

export const INPUTS = { ...PAST_A_LIMIT, ...LARGE_TEXTS, ...COSTLY_PHASES, ...READERS };
