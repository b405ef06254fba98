// Seeded random C11 programs, without what Clang 14 maps in another way than docs/c.md does.

import { Dice } from "./test.mjs";

const ORDERS = {
  load: "relaxed relaxed relaxed acquire seq_cst",
  store: "relaxed relaxed relaxed release seq_cst",
  update: "relaxed relaxed relaxed acquire release acq_rel seq_cst",
  fence: "acquire release acq_rel seq_cst",
};

class Thread {
  /** @type {string[]} */
  lines = [];
  /** @type {string[]} */
  variables = [];
  hasReleased = false;

  /**
   * @param {Dice} dice
   * @param {string} model
   * @param {() => number} fresh a number that the program has nowhere else
   */
  constructor(dice, model, fresh) {
    this.dice = dice;
    this.model = model;
    this.fresh = fresh;
  }

  /** @param {keyof typeof ORDERS} kind */
  order(kind) {
    let order = this.dice.pick(ORDERS[kind]);
    // Its acquire load is LDAR, which waits for earlier releases, and no fence follows its seq_cst store on RISC-V.
    if (this.model === "armv8" && kind === "load" && order === "acquire" && this.hasReleased) order = "relaxed";
    if (this.model === "riscv" && kind === "store" && order === "seq_cst") order = "release";
    this.hasReleased ||= kind !== "load" && kind !== "fence" && !["relaxed", "acquire"].includes(order);
    return `memory_order_${order}`;
  }

  variable() {
    this.variables.push(`r${this.fresh()}`);
    return this.variables.at(-1);
  }

  value() {
    const depends = this.variables.length > 0 && this.dice.chance(35);
    return depends ? `${this.dice.pick(this.variables)} + ${this.fresh()}` : String(this.fresh());
  }

  /**
   * @param {string} kind
   * @param {string} address
   */
  statement(kind, address) {
    const value = this.value();
    if (kind === "fence") return `atomic_thread_fence(${this.order("fence")});`;
    if (kind === "store") return `atomic_store_explicit(${address}, ${value}, ${this.order("store")});`;
    if (kind === "load") return `${this.variable()} = atomic_load_explicit(${address}, ${this.order("load")});`;
    const [order, target] = [this.order("update"), this.variable()];
    const name = this.dice.pick("exchange fetch_add fetch_sub fetch_or fetch_xor compare_exchange_strong");
    if (name !== "compare_exchange_strong")
      return `${target} = atomic_${name}_explicit(${address}, ${value}, ${order});`;
    // On RISC-V, the store of its seq_cst compare-exchange is an acquire too.
    const common = this.model === "riscv" ? order.replace("seq_cst", "acq_rel") : order;
    return `atomic_${name}_explicit(${address}, &${target}, ${value}, ${common}, memory_order_relaxed);`;
  }

  /**
   * @param {string} kind
   * @param {string} location
   */
  add(kind, location) {
    const { dice } = this;
    const tested = this.variables.length > 0 && dice.chance(20) ? dice.pick(this.variables) : undefined;
    // The compiler cannot know that `zero` stays 0, so it keeps the dependency.
    const index = this.variables.length > 0 && dice.chance(20) ? dice.pick(this.variables) : undefined;
    const address = index ? `(&${location} + (${index} & zero))` : `&${location}`;
    const statement = this.statement(kind !== "fence" && dice.chance(20) ? "update" : kind, address);
    this.lines.push(tested ? `if (${tested}) ${statement}` : statement);
  }
}

/**
 * Each thread starts on the location at which its neighbour ends, and keeps what it has read in globals.
 * @param {number} seed
 * @param {string} model
 */
export function generate(seed, model) {
  const dice = new Dice(seed);
  let count = 0;
  const locations = ["x", "y", "z"].slice(0, dice.chance(30) ? 3 : 2);
  const threads = locations.map((first, index) => {
    const thread = new Thread(dice, model, () => ++count);
    const last = locations[(index + 1) % locations.length] ?? first;
    thread.add(dice.pick("load store store"), first);
    if (dice.chance(50)) thread.add(dice.pick("fence fence load store"), dice.pick(locations));
    thread.add(dice.pick("load store"), last);
    return thread;
  });
  const results = threads.flatMap((thread) => thread.variables.map((name) => `seen_${name}`));
  const functions = threads.map(({ lines, variables }, number) => {
    const body = [
      ...variables.map((it) => `int ${it} = 0;`),
      ...lines,
      ...variables.map((it) => `seen_${it} = ${it};`),
    ];
    return `void P${number}(void) {\n  ${body.join("\n  ")}\n}\n`;
  });
  const globals = `atomic_int ${locations.join(", ")};\nint ${["zero", ...results].join(", ")};\n`;
  return {
    source: ["#include <stdatomic.h>\n", globals, ...functions].join("\n"),
    ending: `locations [${[...results, ...locations].join("; ")}]\nexists (x=0)\n`,
  };
}
