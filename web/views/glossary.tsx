// Every term of the page, explained once, and the ways to show one where it appears.

import type { ComponentChildren } from "preact";
import { useContext, useState } from "preact/hooks";
import { Trimming } from "./props.js";
import { Prose } from "./prose.js";

/** A few words, and then the rest. */
type Entry = readonly [gist: string, more: string];

export const GLOSSARY = {
  "weak memory": [
    "memory whose accesses can take effect out of order",
    "Processors let a thread's loads and stores overtake each other, so a program can end in ways that no interleaving of its statements gives.",
  ],
  model: [
    "the rules for which accesses stay in order",
    "SC keeps them all in order. x86-TSO, ARMv8 and RISC-V are real processors, and Paper is the simple model of the paper. C++ is that of the languages C and C++.",
  ],
  "c++": [
    "the model of the languages C and C++",
    "It judges the source, for every compiler and processor. A machine's model judges only one compilation of it.",
  ],
  plain: ["not atomic", "An ordinary variable, `volatile` or not. Threads may share it only by handing it over."],
  race: [
    "a data race: neither access happens before the other",
    "The two touch the same memory, one writes, and one is plain. The program's behaviour is then undefined, even if no processor shows it.",
  ],
  "happens-before": [
    "the order that the language guarantees",
    "One access happens before another if a path of po and sw arrows leads from it to the other.",
  ],
  handover: [
    "how a plain object gets safely to another thread",
    "One thread uses it and then releases, unlocks, starts a thread or ends. The other acquires, locks, is started or joins, and only then uses it.",
  ],
  "the paper": [
    "the source of litflow's proofs",
    "It is “Reasoning about Promises in Weak Memory Models with Event Structures”, by Wehrheim, Bargmann and Dongol (FM 2023). Its model is like ARMv8, but keeps loads in order. You need not read it.",
  ],
  exists: ["asks whether some run ends this way", "In the condition, `/\\` is “and”, `\\/` is “or” and `~` is “not”."],
  "~exists": ["claims that no run ends this way", "In the condition, `/\\` is “and”, `\\/` is “or” and `~` is “not”."],
  forall: ["claims that every run ends this way", "In the condition, `/\\` is “and”, `\\/` is “or” and `~` is “not”."],
  weak: ["no interleaving of the statements gives it", "Only a machine that reorders accesses can end in this state."],
  outline: [
    "a proof that one run can happen",
    "After each statement it has an assertion: the thread's events so far, and the order that they must keep.",
  ],
  assertion: [
    "in an outline, a thread's events so far",
    "It stands in square brackets. The statement `assert` is something else: a test that must hold in every run.",
  ],
  "event structure": [
    "events, and the order that they must keep",
    "Each assertion of an outline is one, and so is what Parallel makes of them.",
  ],
  ini: [
    "the initial memory",
    "It stands for the first value of every location, which is 0 unless the program says otherwise.",
  ],
  ff: [
    "a store",
    "`ff_1(x,5)` says that thread 1 stores 5 to x. It is short for “fulfil”, as the store may have been promised earlier.",
  ],
  rd: [
    "another thread's store, read here",
    "`rd_1(x,5)` assumes that thread 1 stores 5 to x. Parallel must find that store.",
  ],
  bar: [
    "a register gets its value",
    "`bar(a,x)` says that a is loaded from the last event on x. An assignment has a bar too.",
  ],
  fnc: ["a fence", "`fnc_1` comes after thread 1's earlier accesses, and before its later ones."],
  tst: [
    "a test that held",
    "`tst_1(a = 1)` comes after the bars of its registers, and before the thread's later stores.",
  ],
  asm: ["“assume”: this run passes the test", "An `if` or a loop shows as an `asm` of the side that the run takes."],
  "->>": [
    "comes before",
    "This order between two events is called a flow. Events with no path of flows between them may happen in either order.",
  ],
  "{x}": [
    "no store to x in between",
    "This is a restriction. A load adds one, as it must not read a value that it knows to be overwritten.",
  ],
  Parallel: [
    "the rule that puts the threads together",
    "It joins each rd with the ff that it reads, and then looks for one order of all stores that keeps every flow and restriction.",
  ],
  reading: [
    "a value for each of a thread's loads",
    "A load may find the initial value, or any that some thread can store. The thread's outline assumes those stores.",
  ],
  composition: [
    "every way to join the threads' events",
    "Each of its events is one thread's event alone, or a store joined with reads of it.",
  ],
  "(e1, *)": [
    "each thread's part in the event",
    "(e1, f2) is thread 1's event 1 joined with thread 2's event 2; a * is a thread that takes no part.",
  ],
  configuration: [
    "one run, picked from the composition",
    "It has each event of each thread once, and joins every rd with a store.",
  ],
  conflict: ["two events that rule each other out", "They use the same event of a thread in two ways."],
  linearisation: ["the order in which the stores reach memory", "`⟨x := 5⟩₁` is thread 1's store of 5 to x."],
  "cycle-free": ["no event comes before itself", "Following the flows never leads back to the start."],
  "conflict-free": ["no two events rule each other out", "Each event of a thread is used in one way only."],
  "left-closed": [
    "nothing lacks its cause",
    "Whatever flows to a picked event is picked too, or else an event in conflict with it is.",
  ],
  "thread-covering": ["no thread is cut short", "Each event of each thread is part of a picked event."],
  "no unsynchronised reads": ["every read has its store", "Each picked rd is joined with an ff."],
  linearisable: ["the stores fit in one order", "That order keeps every flow and every restriction."],
  promise: [
    "a store that reaches memory ahead of its statement",
    "Other threads can read it at once. Its thread must still be able to fulfil it later, running alone.",
  ],
  view: [
    "a place in memory that a thread has reached",
    "Views only grow. They limit what a load can still read, and how early a store can go.",
  ],
  R: ["a load", "`R x=1` reads 1 from x."],
  W: ["a store", "`W x=1` writes 1 to x."],
  RW: ["an atomic update", "`RW x=0→1` reads 0 and writes 1, with no other store in between."],
  po: ["program order", "Where a fence or a dependency lies between the two accesses, the arrow has that name."],
  sw: [
    "synchronises with; with po, it makes happens-before",
    "It leads from a release to the acquire that reads it, from an unlock to the next lock, from a start to its thread, and from a thread to its join.",
  ],
  rf: ["is read by", "It leads from a store to a load that reads from it."],
  co: ["is overwritten by", "Coherence: the order of the stores to one location."],
  fr: ["misses the later store", "From-read: it leads from a load to the store that overwrites what it read."],
  addr: ["gives the address of", "The later access cannot start until the load has its value."],
  data: ["gives the value of", "The store cannot happen until the load has its value."],
  ctrl: ["decides a branch before", "Every store after that branch waits for the load. Later loads need not."],
  reordered: ["the later access took effect first", "Nothing in the program keeps the two in order on this machine."],
  price: [
    "a rough cost of a fix",
    "An acquire or a release costs 1, a light fence 2 and a full fence 4. It is a rule of thumb, and no measurement.",
  ],
  checker: [
    "a small part of litflow that trusts no search",
    "It replays each proof and each argument by cases, step by step, by the rules of the model.",
  ],
} as const satisfies Record<string, Entry>;

export type TermName = keyof typeof GLOSSARY;

export const asTerm = (name: string) => Object.keys(GLOSSARY).find((it): it is TermName => it === name);

export function Meaning({ of }: { of: TermName }) {
  const [gist, more] = GLOSSARY[of];
  return <Prose text={`${gist}. ${more}`} />;
}

const GLOSS_PIXELS = 330;

/** A word that explains itself when it is pressed. */
export function Term({ of, children = of }: { of: TermName; children?: ComponentChildren }) {
  const [shift, setShift] = useState<number>();
  if (useContext(Trimming).quiet) return <>{children}</>;
  const close = () => setShift(undefined);
  const open = (button: HTMLElement) => {
    // Safari gives a clicked button no focus, and then it would never lose it.
    button.focus();
    const room = button.ownerDocument.documentElement.clientWidth - button.getBoundingClientRect().left;
    setShift(Math.min(0, room - GLOSS_PIXELS - 24));
  };
  return (
    <span class="glossed">
      <button
        type="button"
        aria-expanded={shift !== undefined}
        onClick={({ currentTarget }) => (shift === undefined ? open(currentTarget) : close())}
        onBlur={close}
        onKeyDown={({ key }) => key === "Escape" && close()}
      >
        {children}
      </button>
      {shift !== undefined && (
        <span role="note" style={{ left: `${shift}px`, width: `${GLOSS_PIXELS}px` }}>
          <strong>{of}</strong>: <Meaning of={of} />
        </span>
      )}
    </span>
  );
}
